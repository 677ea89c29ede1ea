"""The articles in files, ready to be published."""

from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import IO, NamedTuple

from speedread.articles.files.entries import Entry, Origin
from speedread.articles.files.scanner import STANDARD_INPUT, FileScanner
from speedread.articles.messages.fields import Article, FieldReader, content_digest
from speedread.articles.options import AnnotatorOptions
from speedread.errors import InputError
from speedread.text.decoding import legacy_encoding


class InputMessage(NamedTuple):
    """One article as JSON in `value`, and the `id` that its annotation will have.

    `digest` changes only with the title or the text. `place` says where the article was found.
    """

    id: str
    value: bytes
    digest: str
    place: str


class Item(NamedTuple):
    """An entry that holds an article, with what was read from it."""

    message: InputMessage
    article: Article
    reworked: bool


def read_articles(
    source: str | PathLike[str] | IO[bytes],
    options: AnnotatorOptions | None = None,
    *,
    on_error: Callable[[str, InputError], None],
    encoding: str | None = None,
    feed_name: str | None = None,
) -> Iterator[InputMessage]:
    """Yield the articles in a file, a folder or a binary stream, as `speedread tag` finds them.

    `on_error` is given the place and the fault of each line or file that holds no article.
    `encoding` is for text that is not Unicode. A stream with a `feed_name` goes by that name,
    and must be RSS, Atom or JSON, so that a server's error page is not taken for an article.
    """
    options = options or AnnotatorOptions()
    scanner = FileScanner(
        options, encoding and legacy_encoding(encoding), feeds_only=bool(feed_name)
    )
    if isinstance(source, str | PathLike):
        entries = scanner.scan_path(Path(source))
    else:
        entries = scanner.scan(source, feed_name or STANDARD_INPUT, Origin(feed_name or ""))
    for item in read_items(entries, FieldReader(options), on_error):
        yield item.message


def read_items(
    entries: Iterable[Entry], fields: FieldReader, on_error: Callable[[str, InputError], None]
) -> Iterator[Item]:
    for place, value, reworked, _ in entries:
        if isinstance(value, InputError):
            on_error(place, value)
            continue
        try:
            article = fields.read(value)
        except InputError as error:
            on_error(place, error)
        else:
            digest = content_digest(article.title, article.text)
            message = InputMessage(article.id, value, digest, place)
            yield Item(message, article, reworked or article.is_body_guessed)
