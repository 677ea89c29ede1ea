"""Keeping a feed's links and redirects away from the operator's own network."""

import socket
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from typing import Any

# These carry an IPv4 address in their last 32 bits: the mapped form, and NAT64's.
_IPV4_CARRIERS = (IPv6Network("::ffff:0:0/96"), IPv6Network("64:ff9b::/96"))
_GLOBAL_IPV6 = IPv6Network("2000::/3")
# Azure serves its virtual machines from this public address. Older Pythons miss the other range.
_PLATFORM_NETWORKS = (IPv4Network("168.63.129.16/32"), IPv4Network("192.0.0.0/24"))


class ForbiddenAddressError(OSError):
    """It is an `OSError`, so that a host's other addresses are still tried."""

    def __init__(self) -> None:
        super().__init__("the address is not public; --allowed-networks can allow it")


class AddressGuard:
    """Lets through public addresses, and those in the `allowed` networks."""

    def __init__(self, allowed: Sequence[IPv4Network | IPv6Network]) -> None:
        self._allowed = allowed

    def permits(self, address: str) -> bool:
        try:
            target = _innermost(ip_address(address.partition("%")[0]))
        except ValueError:
            return False
        return _is_public(target) or any(target in network for network in self._allowed)


@dataclass
class Dialling:
    """One request's `guard`, if it needs one, and the `addresses` that it has tried."""

    guard: AddressGuard | None
    addresses: list[str] = field(default_factory=list)


DIALLING: ContextVar[Dialling] = ContextVar("dialling")


def new_socket(address_info: tuple[Any, ...]) -> socket.socket:
    """Check the very address that is dialled, as a name may resolve anew to another one."""
    family, kind, protocol, _, (address, *_) = address_info
    dialling = DIALLING.get()
    if dialling.guard and not dialling.guard.permits(address):
        raise ForbiddenAddressError
    dialling.addresses.append(address)
    return socket.socket(family, kind, protocol)


def _innermost(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    if isinstance(address, IPv4Address):
        return address
    if any(address in network for network in _IPV4_CARRIERS):
        return IPv4Address(address.packed[-4:])
    return address.sixtofour or address


def _is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        return address in _GLOBAL_IPV6 and address.is_global
    is_platform = any(address in network for network in _PLATFORM_NETWORKS)
    return address.is_global and not address.is_multicast and not is_platform
