"""Polling feeds, and publishing the items that are new or changed."""

import asyncio
import io
import logging

import aiohttp

from speedread import InputError
from speedread.articles import InputMessage, read_articles

from .fetching import Fetched, FetchError, fetch, public_name
from .memory import Memory
from .settings import FeedSettings
from .sink import Sink

log = logging.getLogger(__name__)

_FETCHES_AT_ONCE = 8


class FeedPoller:
    def __init__(
        self, settings: FeedSettings, session: aiohttp.ClientSession, sink: Sink, memory: Memory
    ) -> None:
        self._settings = settings
        self._session = session
        self._sink = sink
        self._memory = memory
        self._slots = asyncio.Semaphore(_FETCHES_AT_ONCE)

    async def follow(self, url: str) -> None:
        """Poll `url` until cancelled. After a failure, the next poll tries again."""
        while True:
            pause = self._settings.poll_interval_seconds
            try:
                async with self._slots:
                    await self._poll(url)
            except FetchError as error:
                self._sink.report(public_name(url), error)
                pause = max(pause, error.retry_seconds)
            if self._settings.once:
                return
            await asyncio.sleep(pause)

    async def _poll(self, url: str) -> None:
        name = public_name(url)
        known = self._memory.of(url, self._settings.input_topic)
        fetched = await fetch(self._session, url, known.conditions, self._settings.max_input_bytes)
        if fetched is None:
            return
        items, faults = await asyncio.to_thread(self._parse, fetched, name)
        for place, fault in faults.items():
            self._sink.report(place, fault)
        if name in faults:
            # The last item of a feed that was cut short may be cut too. The next poll asks anew.
            return
        # Feeds list their newest item first.
        fresh = known.unseen(items[::-1])
        await self._sink.publish(fresh)
        # Only now, so that a crash repeats items rather than loses them.
        known.remember(items, fetched.conditions)
        self._memory.save()
        if fresh:
            log.info("%s: %d new or changed of %d", name, len(fresh), len(items))

    def _parse(self, feed: Fetched, name: str) -> tuple[list[InputMessage], dict[str, InputError]]:
        faults: dict[str, InputError] = {}
        items = read_articles(
            io.BytesIO(feed.body),
            self._settings.reading,
            on_error=faults.__setitem__,
            encoding=feed.charset,
            feed_name=name,
        )
        return list(items), faults
