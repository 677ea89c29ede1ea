"""Requests to the HTTP services beside a cluster: its token server and its schema registry."""

import base64
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson

from speedread.errors import SettingsError

from .tls import TlsFiles, tls_context

_TIMEOUT_SECONDS = 10
_MAX_BYTES = 16 << 20


class UnreachableError(Exception):
    """No usable answer came. The message goes on from the service's name."""


class Answer(NamedTuple):
    """`fields` is empty unless the body is a JSON object."""

    status: int
    fields: dict[str, Any]


def check_url(variable: str, url: str) -> None:
    """Raise SettingsError, without quoting the URL, as that may hold a password."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise SettingsError(f"{variable} must be an http or https URL")
    if parts.username is not None:
        raise SettingsError(f"{variable} must not hold a login, which has settings of its own")


async def request(
    url: str,
    tls: TlsFiles,
    login: tuple[str, str] | None = None,
    form: Mapping[str, str] | None = None,
) -> Answer:
    """GET, or POST a form. No redirect is followed, so the login goes nowhere else."""
    # Most workers make no request, and need not hold this library in memory.
    import aiohttp

    headers = {"Accept": "application/json"}
    if login:
        headers["Authorization"] = "Basic " + base64.b64encode(":".join(login).encode()).decode()
    body = bytearray()
    try:
        async with (
            aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_TIMEOUT_SECONDS)) as session,
            session.request(
                "POST" if form else "GET",
                url,
                data=form,
                headers=headers,
                ssl=tls_context(tls),
                allow_redirects=False,
            ) as response,
        ):
            async for chunk in response.content.iter_any():
                body += chunk
                if len(body) > _MAX_BYTES:
                    raise UnreachableError(f"answers with more than {_MAX_BYTES:,} bytes")
    except TimeoutError:
        raise UnreachableError(f"does not answer within {_TIMEOUT_SECONDS} s") from None
    except aiohttp.ClientConnectorCertificateError:
        raise UnreachableError(
            f"has a TLS certificate that is not trusted: check its URL and {tls.prefix}_CA_FILE"
        ) from None
    except aiohttp.ClientResponseError:
        raise UnreachableError("does not answer in HTTP") from None
    except (aiohttp.ClientError, OSError) as error:
        raise UnreachableError(f"cannot be reached ({error})") from None
    try:
        fields = orjson.loads(body)
    except orjson.JSONDecodeError:
        fields = None
    return Answer(response.status, fields if isinstance(fields, dict) else {})
