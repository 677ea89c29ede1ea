"""What can be chosen about fetching."""

from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_network

from speedread.errors import SettingsError
from speedread.flags import setting


@dataclass(frozen=True)
class WebSettings:
    fetch_timeout_seconds: float = setting(
        30.0, "How long one fetch may take, from connecting to its last byte.", minimum=0.01
    )
    fetch_pages: bool = setting(
        False, "Fetch the page of each item of a feed, and take the whole article from it."
    )
    page_interval_seconds: float = setting(
        1.0, "The least pause between two requests for pages of one host."
    )
    allowed_networks: tuple[str, ...] = setting(
        (), "Private addresses that a feed's links and redirects may lead to, such as 10.1.0.0/16."
    )

    def __post_init__(self) -> None:
        self.networks()

    def networks(self) -> list[IPv4Network | IPv6Network]:
        try:
            return [ip_network(each, strict=False) for each in self.allowed_networks]
        except ValueError as error:
            raise SettingsError(
                f"--allowed-networks takes addresses and ranges such as 10.1.0.0/16: {error}"
            ) from None
