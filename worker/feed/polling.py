"""Polling feeds, and publishing the items that are new or changed."""

import asyncio
import logging
from http import HTTPStatus

from speedread import InputError
from speedread.articles.files.items import feed_scope
from speedread.articles.files.reading import Item
from speedread.articles.web.fetching import Fetched, Fetcher, FetchError
from speedread.articles.web.linked_pages import LinkedPages
from speedread.articles.web.urls import public_name, without_login

from .memory import FeedMemory, Memory
from .messages import MessageMaker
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
        interval = settings.web.page_interval_seconds
        self._pages = LinkedPages(fetcher, interval, maker.fields, log.warning)

    async def follow(self, url: str) -> None:
        """Poll `url` until cancelled. After a failure, the next poll tries again."""
        while True:
            pause = self._settings.poll_interval_seconds
            try:
                await self._poll(url)
            except FetchError as error:
                if error.status != HTTPStatus.NOT_MODIFIED:
                    self._sink.report(public_name(url), error)
                pause = max(pause, error.retry_seconds)
            if self._settings.once:
                return
            await asyncio.sleep(pause)

    async def _poll(self, url: str) -> None:
        name, scope = public_name(url), feed_scope(without_login(url))
        known = self._memory.of(url, self._settings.input_topic)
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
            await self._publish_with_pages(fresh, fetched, known)
        else:
            await self._sink.publish(map(self._maker.message, fresh))
        # Only now, so that a crash repeats items rather than loses them.
        known.remember(items, scope, fetched.conditions)
        self._memory.save()
        if fresh:
            log.info("%s: %d new or changed of %d", name, len(fresh), len(items))

    async def _publish_with_pages(
        self, fresh: list[Item], feed: Fetched, known: FeedMemory
    ) -> None:
        """Publish each item once its page is in, as a host's pauses can add up to minutes."""
        try:
            for item in fresh:
                message = self._maker.message(await self._pages.completed(item, feed.url))
                if not self._sink.has_room_for(message):
                    log.warning("%s: keeping the feed's text: the page is too large", message.place)
                    message = self._maker.message(item)
                await self._sink.publish([message])
                known.add(item)
        except BaseException:
            self._memory.save()
            raise
