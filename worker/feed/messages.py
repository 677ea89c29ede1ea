"""From files and feeds to the messages that are published."""

import io
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

from speedread import InputError
from speedread.articles import InputMessage
from speedread.articles.files.packing import unpack_unlabelled
from speedread.articles.files.reading import Item, read_items
from speedread.articles.files.scanner import FileScanner
from speedread.articles.languages import UNDETERMINED, language_code
from speedread.articles.messages.bodies import UnreadFields
from speedread.articles.messages.fields import FieldReader
from speedread.articles.web.fetching import Fetched
from speedread.articles.web.urls import public_name
from speedread.text.decoding import legacy_encoding

from .settings import FeedSettings

log = logging.getLogger(__name__)

OnError = Callable[[str, InputError], None]


class MessageMaker:
    def __init__(self, settings: FeedSettings) -> None:
        self._settings = settings
        self._unread = UnreadFields(log.warning)
        self.fields = FieldReader(settings.reading)

    def items_in(self, path: Path, on_error: OnError) -> Iterator[Item]:
        encoding = self._settings.encoding
        scanner = FileScanner(self._settings.reading, encoding and legacy_encoding(encoding))
        return read_items(scanner.scan_path(path), self.fields, on_error)

    def items_of(self, feed: Fetched, url: str, on_error: OnError) -> list[Item]:
        scanner = FileScanner(self._settings.reading, feed.encoding, feeds_only=True)
        try:
            body = unpack_unlabelled(feed.body, self._settings.max_input_bytes)
        except InputError as error:
            on_error(public_name(url), error)
            return []
        entries = scanner.scan(io.BytesIO(body), public_name(url), feed.origin(url))
        return list(read_items(entries, self.fields, on_error))

    def message(self, item: Item) -> InputMessage:
        """Return the item's message, with the language that the settings give it."""
        if item.article.unread_field:
            self._unread.note(item.article.unread_field)
        default, forced = self._settings.language or "", self._settings.force_language
        if forced:
            language = forced if language_code(forced) else UNDETERMINED
        elif language_code(default) and not language_code(item.article.language):
            language = default
        else:
            return item.message
        value = self.fields.rewrite(item.message.value, {"language": language})
        return item.message._replace(value=value)
