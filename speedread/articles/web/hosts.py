"""Being a good guest of each host: its robots.txt, and a pause between requests."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from typing import TypeVar

from protego import Protego
from yarl import URL

from speedread.articles.web.fetching import AGENT, Fetcher, FetchError, Turn

_T = TypeVar("_T")

_RULES_SECONDS = 24 * 3600
_FAILURE_SECONDS = 300
# RFC 9309 asks that this much of a robots.txt be read.
_RULES_BYTES = 500 << 10
# An item does not wait longer than this for its page.
LONGEST_WAIT_SECONDS = 60
_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_MAX_HOSTS = 1000


@dataclass
class _Site:
    """The rules of one scheme, host and port, or why they are unread, and for what `pause`."""

    rules: Protego | FetchError = field(default_factory=lambda: Protego.parse(""))
    pause: float = 0
    expires_at: float = 0
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


@dataclass
class _Pace:
    last_at: float = float("-inf")
    visited_at: float = float("-inf")
    busy_until: float = 0
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


class Hosts:
    """Gives out turns to ask for a page: one at a time on each host, whichever feed asks."""

    def __init__(self, fetcher: Fetcher, interval_seconds: float) -> None:
        self._fetcher = fetcher
        self._interval = interval_seconds
        self._sites: dict[object, _Site] = {}
        self._paces: dict[object, _Pace] = {}

    def turns(self) -> Turn:
        """Return the turns for one page, whose redirects are all one visit to a host."""
        return partial(self._turn, set())

    @asynccontextmanager
    async def _turn(self, visited: set[str | None], url: URL) -> AsyncIterator[None]:
        rules = await self._rules(url.origin())
        if not rules.can_fetch(str(url), AGENT):
            raise FetchError("robots.txt disallows it")
        rate = rules.request_rate(AGENT)
        spacing = rate.seconds / rate.requests if rate and rate.requests else 0
        delay = max(rules.crawl_delay(AGENT) or 0, spacing)
        async with self._paced(url, delay, is_visit=url.host not in visited):
            visited.add(url.host)
            yield

    @asynccontextmanager
    async def _paced(
        self, url: URL, delay: float = 0, *, is_visit: bool = False
    ) -> AsyncIterator[None]:
        pace = _recent(self._paces, url.host, _Pace)
        async with pace.lock:
            now = time.monotonic()
            # A long delay counts only from page to page, or no page could ever be had.
            if delay <= LONGEST_WAIT_SECONDS:
                due = pace.last_at + delay
            else:
                due = pace.visited_at + delay if is_visit else now
            asked = max(due, pace.busy_until) - now
            if asked > LONGEST_WAIT_SECONDS:
                raise FetchError(f"the host asks for a pause of {asked:,.0f} s", may_pass=True)
            await asyncio.sleep(max(asked, pace.last_at + self._interval - now))
            try:
                yield
            except FetchError as error:
                if error.status in _BUSY:
                    pace.busy_until = time.monotonic() + error.retry_seconds
                raise
            finally:
                pace.last_at = time.monotonic()
                if is_visit:
                    pace.visited_at = pace.last_at

    async def _rules(self, origin: URL) -> Protego:
        site = _recent(self._sites, origin, _Site)
        async with site.lock:
            if time.monotonic() >= site.expires_at:
                site.rules = await self._fetch_rules(origin)
                if isinstance(site.rules, FetchError):
                    site.pause = min(max(2 * site.pause, 1), _FAILURE_SECONDS)
                else:
                    site.pause = 0
                site.expires_at = time.monotonic() + (site.pause or _RULES_SECONDS)
        if isinstance(site.rules, FetchError):
            reason = f"robots.txt cannot be read: {site.rules}"
            raise FetchError(reason, may_pass=site.rules.may_pass)
        return site.rules

    async def _fetch_rules(self, origin: URL) -> Protego | FetchError:
        """As RFC 9309 says, a missing file allows all, and one that cannot be reached nothing."""
        try:
            fetched = await self._fetcher.fetch_link(str(origin / "robots.txt"), self._paced)
        except FetchError as error:
            return Protego.parse("") if error.status and not error.may_pass else error
        text = fetched.body[:_RULES_BYTES].decode("utf-8-sig", "replace")
        return await asyncio.to_thread(Protego.parse, text)


def _recent(table: dict[object, _T], key: object, new: type[_T]) -> _T:
    """Return the entry for `key`, and forget the one that has gone unused longest if need be."""
    table[key] = entry = table.pop(key, None) or new()
    if len(table) > _MAX_HOSTS:
        del table[next(iter(table))]
    return entry
