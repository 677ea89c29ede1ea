"""Publishing items with their pages, and holding back those whose pages are unavailable for now."""

import logging
import time

from speedread import InputError
from speedread.articles.files.entries import Entry
from speedread.articles.files.reading import Item, read_items
from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.linked_pages import LinkedPages

from .memory import FeedMemory, Held, Memory
from .messages import MessageMaker
from .settings import FeedSettings
from .sink import Sink

log = logging.getLogger(__name__)

_MAX_HELD = 1000


class PagePublisher:
    def __init__(
        self,
        settings: FeedSettings,
        fetcher: Fetcher,
        maker: MessageMaker,
        sink: Sink,
        memory: Memory,
    ) -> None:
        self._maker = maker
        self._sink = sink
        self._memory = memory
        self._is_fetching = settings.web.fetch_pages
        has_next_poll = not settings.once or settings.state_file
        self._patience = settings.page_retry_seconds if has_next_poll else 0
        interval = settings.web.page_interval_seconds
        self._pages = LinkedPages(fetcher, interval, maker.fields, log.warning)

    async def publish(self, fresh: list[Item], known: FeedMemory) -> None:
        """Publish each item once its page is in, as a host's pauses can add up to minutes."""
        earlier = {each.id: each for each in known.held}
        try:
            for item in fresh:
                message, outdated = item.message, earlier.pop(item.message.id, None)
                # An item that keeps changing is held no longer for that.
                since = outdated.since if outdated else time.time()
                if reason := await self._try(item, since, has_room=len(known.held) < _MAX_HELD):
                    log.info("%s: holding it for a later poll: %s", message.place, reason)
                    known.held.append(
                        Held(message.id, message.value.decode(), message.place, since)
                    )
                if outdated:
                    known.held.remove(outdated)
                known.add(item)
        except BaseException:
            self._memory.save()
            raise

    async def retry(self, waiting: list[Held], known: FeedMemory) -> None:
        for held in waiting:
            entry = Entry(held.place, held.value.encode())
            item = next(read_items([entry], self._maker.fields, self._sink.report), None)
            if item is None or not await self._try(item, held.since):
                known.held.remove(held)
                self._memory.save()

    async def _try(self, item: Item, since: float, *, has_room: bool = True) -> FetchError | None:
        """Publish `item`, or return why it should wait."""
        if not self._is_fetching:
            whole = item
        elif not has_room or abs(time.time() - since) >= self._patience:
            whole = await self._pages.completed(item)
        else:
            try:
                whole = await self._pages.with_page(item)
            except InputError as error:
                if isinstance(error, FetchError) and error.may_pass:
                    return error
                whole = self._pages.without_page(item, error)
        message = self._maker.message(whole)
        if whole is not item and not self._sink.has_room_for(message):
            message = self._maker.message(self._pages.without_page(item, "the page is too large"))
        await self._sink.publish([message])
        return None
