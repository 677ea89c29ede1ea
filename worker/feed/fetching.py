"""One conditional request for a feed, bounded in time and in size."""

import time
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from importlib.metadata import version
from typing import NamedTuple
from urllib.parse import urlsplit

import aiohttp

from speedread.errors import SettingsError

_ACCEPT = "application/rss+xml, application/atom+xml, application/feed+json, */*;q=0.5"
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_MAX_REDIRECTS = 5
_LONGEST_RETRY_SECONDS = 24 * 3600
_CHUNK_BYTES = 1 << 16


class FetchError(Exception):
    """A fetch failed. The server may have asked for a pause before the next."""

    def __init__(self, reason: str, retry_seconds: float = 0) -> None:
        super().__init__(reason)
        self.retry_seconds = retry_seconds


class Fetched(NamedTuple):
    """A feed, and the headers that will ask for it only if it has changed since."""

    body: bytes
    charset: str | None
    conditions: dict[str, str]


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def public_name(url: str) -> str:
    """The URL without its login and its query, either of which may hold a secret."""
    try:
        parts = urlsplit(url)
    except ValueError:
        raise SettingsError("a feed's URL is malformed") from None
    if not parts.hostname:
        raise SettingsError("a feed's URL names no host")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def new_session(timeout_seconds: float) -> aiohttp.ClientSession:
    return aiohttp.ClientSession(
        headers={"Accept": _ACCEPT, "User-Agent": f"speedread-feed/{version('speedread')}"},
        timeout=aiohttp.ClientTimeout(total=timeout_seconds),
        trust_env=True,
    )


async def fetch(
    session: aiohttp.ClientSession, url: str, conditions: Mapping[str, str], max_bytes: int
) -> Fetched | None:
    """Return the feed, or None if it has not changed."""
    try:
        async with session.get(url, headers=conditions, max_redirects=_MAX_REDIRECTS) as response:
            if response.status == HTTPStatus.NOT_MODIFIED:
                return None
            if response.status != HTTPStatus.OK:
                pause = _retry_seconds(response.headers.get("Retry-After", ""))
                raise FetchError(f"the server answered with status {response.status}", pause)
            return Fetched(
                await _read(response, max_bytes), response.charset, _conditions(response.headers)
            )
    except TimeoutError:
        raise FetchError(f"no full answer within {session.timeout.total:g} s") from None
    except aiohttp.ClientConnectorError as error:
        raise FetchError(f"cannot connect: {error.os_error}") from None
    # The messages of these quote the whole URL.
    except (aiohttp.ClientError, ValueError) as error:
        raise FetchError(f"the request failed ({type(error).__name__})") from None


async def _read(response: aiohttp.ClientResponse, max_bytes: int) -> bytes:
    """Count the bytes as they are unpacked, since Content-Length may be absent or packed."""
    body = bytearray()
    async for chunk in response.content.iter_chunked(_CHUNK_BYTES):
        body += chunk
        if len(body) > max_bytes:
            raise FetchError(f"the feed is larger than the limit of {max_bytes:,} bytes")
    return bytes(body)


def _conditions(headers: Mapping[str, str]) -> dict[str, str]:
    return {
        condition: value
        for header, condition in _CONDITIONS.items()
        if (value := headers.get(header)) and value.isascii() and value.isprintable()
    }


def _retry_seconds(header: str) -> float:
    """Read Retry-After, which is a number of seconds or a date."""
    try:
        date = parsedate_tz(header)
        seconds = mktime_tz(date) - time.time() if date else int(header)
    except (ValueError, OverflowError):
        return 0
    return min(seconds, _LONGEST_RETRY_SECONDS)
