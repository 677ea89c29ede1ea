"""The articles in files, ready to be published."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import IO, NamedTuple

from speedread.articles.files.containers import files_in
from speedread.articles.files.entries import Entry
from speedread.articles.files.scanner import STANDARD_INPUT, FileScanner
from speedread.articles.messages.fields import FieldReader, content_digest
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
    fields = FieldReader(options)
    entries: Iterable[Entry]
    if isinstance(source, str | PathLike):
        entries = chain.from_iterable(map(scanner.scan_file, files_in(Path(source))))
    else:
        entries = scanner.scan(source, feed_name or STANDARD_INPUT)
    for place, value in entries:
        if isinstance(value, InputError):
            on_error(place, value)
            continue
        try:
            article = fields.read(value)
        except InputError as error:
            on_error(place, error)
        else:
            yield InputMessage(
                article.id, value, content_digest(article.title, article.text), place
            )
