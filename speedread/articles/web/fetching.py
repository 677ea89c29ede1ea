"""One fetch, bounded in time and in size, that follows redirects only to where it may."""

import asyncio
import socket
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager, nullcontext
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from typing import NamedTuple
from urllib.request import getproxies, proxy_bypass

import aiohttp
from yarl import URL

from speedread import __version__
from speedread.articles.errors import ArticleError, input_too_large
from speedread.articles.files.entries import Origin
from speedread.articles.files.packing import ACCEPTED, CutShortError, unpack
from speedread.articles.languages import first_hint
from speedread.articles.web.addresses import (
    DIALLING,
    AddressGuard,
    Dialling,
    ForbiddenAddressError,
    new_socket,
)
from speedread.articles.web.redirects import refresh_link, target
from speedread.articles.web.settings import WebSettings
from speedread.articles.web.urls import public_name, without_login
from speedread.errors import InputError
from speedread.text.decoding import legacy_encoding

AGENT = "speedread-feed"

_FEED_TYPES = "application/rss+xml, application/atom+xml, application/feed+json, */*;q=0.5"
_PAGE_TYPES = "text/html, application/xhtml+xml, */*;q=0.5"
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_REDIRECTS = (301, 302, 303, 307, 308)
_SERVED = (200, 203)
# Accepted but not ready, timed out, too early, and too many requests.
_NOT_NOW = (202, 408, 425, 429)
_LONGEST_HEADER = 1 << 16
_MAX_REDIRECTS = 5
_FETCHES_AT_ONCE = 8
_LONGEST_RETRY_SECONDS = 24 * 3600
_CHUNK_BYTES = 1 << 16

# Entered around each request of a fetch, and given its URL. It may wait, or raise `FetchError`.
Turn = Callable[[URL], AbstractAsyncContextManager[object]]


class FetchError(InputError):
    """A fetch failed. The server may have given a `status`, and asked for a pause.

    The failure `may_pass` if its cause is one that a later fetch need not meet.
    """

    def __init__(
        self, reason: str, status: int = 0, retry_seconds: float = 0, *, may_pass: bool = False
    ) -> None:
        super().__init__(reason)
        self.status = status
        self.retry_seconds = retry_seconds
        self.may_pass = may_pass or status in _NOT_NOW or status >= HTTPStatus.INTERNAL_SERVER_ERROR


class Fetched(NamedTuple):
    """What `url`, the last of any redirects, served. `conditions` ask for it only if changed."""

    url: URL
    body: bytes
    media_type: str
    encoding: str | None
    language: str
    conditions: dict[str, str]

    def origin(self, asked: str) -> Origin:
        return Origin(without_login(asked), self.language, public_name(str(self.url)))


class Fetcher:
    """Trusts the URLs that the user gave, and nothing that their servers say."""

    def __init__(self, settings: WebSettings, max_bytes: int) -> None:
        self._seconds = settings.fetch_timeout_seconds
        self._max_bytes = max_bytes
        self._guard = AddressGuard(settings.networks())
        self._slots = asyncio.Semaphore(_FETCHES_AT_ONCE)
        self._proxies = getproxies()
        # No connection is kept, so every request is dialled, and checked, on its own terms.
        self._connector = aiohttp.TCPConnector(socket_factory=new_socket, force_close=True)
        self._own = self._new_session(is_own=True)

    def _new_session(self, *, is_own: bool) -> aiohttp.ClientSession:
        """Only the user's own servers get a login from .netrc."""
        return aiohttp.ClientSession(
            connector=self._connector,
            connector_owner=False,
            headers={"User-Agent": f"{AGENT}/{__version__}", "Accept-Encoding": ACCEPTED},
            timeout=aiohttp.ClientTimeout(),
            trust_env=is_own,
            # Unless "unsafe", it takes no cookie from a server that is known by its address.
            cookie_jar=aiohttp.CookieJar(unsafe=True, quote_cookie=False),
            # aiohttp takes packed data that is cut short for whole.
            auto_decompress=False,
            max_line_size=_LONGEST_HEADER,
            max_field_size=_LONGEST_HEADER,
        )

    async def aclose(self) -> None:
        await self._own.close()
        await self._connector.close()

    async def fetch_source(self, url: str, conditions: Mapping[str, str] | None = None) -> Fetched:
        """Fetch a URL that the user gave. If it has not changed, the error's status says so."""
        headers = {"Accept": _FEED_TYPES, **(conditions or {})}
        return await self._follow(url, headers, True, nullcontext)

    async def fetch_link(self, url: str, turn: Turn = nullcontext) -> Fetched:
        """Fetch a URL that a feed gave."""
        return await self._follow(url, {"Accept": _PAGE_TYPES}, False, turn)

    async def _follow(
        self, address: str, headers: dict[str, str], is_source: bool, turn: Turn
    ) -> Fetched:
        seconds, is_inside = self._seconds, is_source
        # Other servers' cookies last for this one fetch.
        anonymous = self._new_session(is_own=False)
        try:
            url = first = target(address)
            for hop in range(_MAX_REDIRECTS + 1):
                if url.scheme not in ("http", "https") or not url.host:
                    raise FetchError("a link or a redirect leads to what is no http(s) URL")
                if url.origin() == first.origin() and first.user and not url.user:
                    url = url.with_user(first.user).with_password(first.password)
                is_own = is_source and _is_same_server(url, first)
                dialling = Dialling(None if is_own and is_inside else self._guard)
                session = self._own if is_own else anonymous
                # The wait for a turn or a slot does not count against the time.
                async with turn(url), self._slots:
                    started = time.monotonic()
                    async with asyncio.timeout(seconds):
                        answer = await self._get(session, url, headers, dialling)
                    seconds -= time.monotonic() - started
                if isinstance(answer, Fetched):
                    return answer
                url = answer
                if hop == 0:
                    # A server inside may redirect to itself. One outside may not come in by
                    # redirecting to its own name, once that resolves to a private address.
                    is_inside = not any(map(self._guard.permits, dialling.addresses))
        except TimeoutError:
            raise FetchError(f"no full answer within {self._seconds:g} s", may_pass=True) from None
        except aiohttp.ClientConnectorError as error:
            raise _cannot_connect(error.os_error) from None
        except (aiohttp.ClientPayloadError, CutShortError):
            raise FetchError("the answer is cut short", may_pass=True) from None
        except FetchError:
            raise
        except ArticleError:
            reason = f"the answer is larger than the limit of {self._max_bytes:,} bytes"
            raise FetchError(reason) from None
        except InputError as error:
            raise FetchError(str(error)) from None
        # The messages of these quote the whole URL.
        except (aiohttp.ClientError, ValueError) as error:
            is_broken_off = isinstance(error, aiohttp.ClientConnectionError)
            reason = f"the request failed ({type(error).__name__})"
            raise FetchError(reason, may_pass=is_broken_off) from None
        except OSError as error:
            raise _cannot_connect(error) from None
        finally:
            await anonymous.close()
        raise FetchError(f"there are more than {_MAX_REDIRECTS} redirects")

    async def _get(
        self, session: aiohttp.ClientSession, url: URL, headers: dict[str, str], dialling: Dialling
    ) -> Fetched | URL:
        """Make one request, and return what was served or where it redirects to."""
        proxy = self._proxies.get(url.scheme)
        if proxy and proxy_bypass(url.host or ""):
            proxy = None
        if proxy and dialling.guard:
            await self._check_for_proxy(url)
            dialling.guard = None
        DIALLING.set(dialling)
        if proxy and "://" not in proxy:
            proxy = f"http://{proxy}"
        elif session.trust_env:
            # It finds the proxy by itself, with any login for it in .netrc.
            proxy = None
        async with session.get(url, headers=headers, allow_redirects=False, proxy=proxy) as reply:
            if reply.status in _REDIRECTS and "Location" in reply.headers:
                return target(reply.headers["Location"], url)
            fetched = await self._read(url, reply)
            is_page = "html" in fetched.media_type
            link = is_page and refresh_link(reply.headers.get("Refresh", ""), fetched.body)
            return onward if link and (onward := target(link, url)) != url else fetched

    async def _check_for_proxy(self, url: URL) -> None:
        """The proxy chooses among a host's addresses, so all of them must be permitted."""
        loop = asyncio.get_running_loop()
        found = await loop.getaddrinfo(url.raw_host, url.port, type=socket.SOCK_STREAM)
        if not all(self._guard.permits(str(address[0])) for *_, address in found):
            raise ForbiddenAddressError

    async def _read(self, url: URL, reply: aiohttp.ClientResponse) -> Fetched:
        if reply.status not in _SERVED:
            pause = _retry_seconds(reply.headers.get("Retry-After", ""))
            raise FetchError(f"the server answered with status {reply.status}", reply.status, pause)
        body = bytearray()
        async for chunk in reply.content.iter_chunked(_CHUNK_BYTES):
            body += chunk
            if len(body) > self._max_bytes:
                raise input_too_large(self._max_bytes)
        codings = ",".join(reply.headers.getall("Content-Encoding", ()))
        return Fetched(
            url,
            unpack(bytes(body), codings, self._max_bytes),
            reply.content_type,
            legacy_encoding(reply.charset) if reply.charset else None,
            first_hint(reply.headers.get("Content-Language")),
            _conditions(reply.headers),
        )


def _cannot_connect(error: OSError) -> FetchError:
    is_final = isinstance(error, ForbiddenAddressError | ssl.SSLCertVerificationError)
    return FetchError(f"cannot connect: {error}", may_pass=not is_final)


def _is_same_server(url: URL, first: URL) -> bool:
    """Allow for the usual move from http to https, but for no other port of the same host."""
    both_usual = url.is_default_port() and first.is_default_port()
    return url.host == first.host and (url.port == first.port or both_usual)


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
