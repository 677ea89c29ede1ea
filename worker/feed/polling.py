"""Polling feeds, and publishing the items that are new or changed."""

import asyncio
import logging
from http import HTTPStatus

from speedread import InputError
from speedread.articles.files.items import feed_scope
from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.urls import public_name, without_login

from .memory import FeedMemory, Memory
from .messages import MessageMaker
from .pages import PagePublisher
from .settings import FeedSettings
from .sink import Sink

log = logging.getLogger(__name__)


class FeedPoller:
    def __init__(
        self,
        settings: FeedSettings,
        fetcher: Fetcher,
        maker: MessageMaker,
        sink: Sink,
        memory: Memory,
    ) -> None:
        self._settings = settings
        self._fetcher = fetcher
        self._maker = maker
        self._sink = sink
        self._memory = memory
        self._pages = PagePublisher(settings, fetcher, maker, sink, memory)

    async def follow(self, url: str) -> None:
        """Poll `url` until cancelled. After a failure, the next poll tries again."""
        known = self._memory.of(url, self._settings.input_topic)
        while True:
            pause = self._settings.poll_interval_seconds
            waiting = list(known.held)
            try:
                await self._poll(url, known)
            except FetchError as error:
                if error.status != HTTPStatus.NOT_MODIFIED:
                    self._sink.report(public_name(url), error)
                pause = max(pause, error.retry_seconds)
            # After the poll, which may have brought a newer version of one.
            await self._pages.retry([each for each in waiting if each in known.held], known)
            if self._settings.once:
                return
            await asyncio.sleep(pause)

    async def _poll(self, url: str, known: FeedMemory) -> None:
        name, scope = public_name(url), feed_scope(without_login(url))
        fetched = await self._fetcher.fetch_source(url, known.conditions)
        faults: dict[str, InputError] = {}
        items = await asyncio.to_thread(self._maker.items_of, fetched, url, faults.__setitem__)
        for place, fault in faults.items():
            self._sink.report(place, fault)
        if name in faults:
            # The last item of a feed that was cut short may be cut too. The next poll asks anew.
            return
        # Feeds list their newest item first.
        fresh = known.unseen(items[::-1], scope)
        if self._settings.web.fetch_pages:
            await self._pages.publish(fresh, known)
        else:
            known.release(fresh)
            await self._sink.publish(map(self._maker.message, fresh))
        # Only now, so that a crash repeats items rather than loses them.
        known.remember(items, scope, fetched.conditions)
        self._memory.save()
        if fresh:
            log.info("%s: %d new or changed of %d", name, len(fresh), len(items))
