"""Telling what kind of file a stream is, and reading it as that."""

import io
import re
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from speedread.articles.errors import input_too_large
from speedread.articles.files import tables
from speedread.articles.files.containers import READ_ERRORS, borrow, unpacked
from speedread.articles.files.entries import Entry, whole_text
from speedread.articles.files.json_files import read_json, read_json_lines
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.records import refuse_binary, starts_as_json
from speedread.articles.options import AnnotatorOptions
from speedread.errors import InputError
from speedread.text.decoding import decode_lines

STANDARD_INPUT = "-"

_SUFFIX = re.compile(r"\.(\w+)(?:\.(?:gz|bz2|xz|zstd?))?\Z")
_FEED_START = re.compile(
    r"\s*(?:<\?[^>]*>\s*|<!--(?:(?!-->).)*-->\s*|<!DOCTYPE[^>]*>\s*)*+<(?:\w+:)?(?:rss|feed|RDF)[\s>]",
    re.DOTALL,
)
_XML_START = re.compile(r"\s*<\?xml(?!.*<html)", re.DOTALL | re.IGNORECASE)
# Room for a byte-order mark, a line end and a character held back, around the longest line.
_LINE_SLACK = 16
_HEAD_CHARACTERS = 1 << 16
_END_CHARACTERS = 8


class FileScanner:
    """Reads text, HTML, JSON, JSON Lines, CSV, RSS and Atom, compressed or not, in one pass.

    `on_guess` is given the name of each file whose encoding had to be guessed.
    """

    def __init__(
        self,
        options: AnnotatorOptions,
        encoding: str | None = None,
        *,
        feeds_only: bool = False,
        on_guess: Callable[[str], object] = lambda name: None,
    ) -> None:
        self._fields = FieldReader(options)
        self._limit = options.max_input_bytes
        self._encoding = encoding
        self._feeds_only = feeds_only
        self._on_guess = on_guess

    def scan_file(
        self, path: Path, progress: Callable[[int], object] = lambda count: None
    ) -> Iterator[Entry]:
        """Scan a file, and tell `progress` of each count of bytes that is done."""
        try:
            file = path.open("rb")
        except OSError as error:
            yield Entry(str(path), InputError(f"{error.strerror}."))
            return
        with file:
            done = 0
            for entry in self.scan(file, str(path)):
                yield entry
                if file.seekable() and (position := file.tell()) > done:
                    progress(position - done)
                    done = position

    def scan(self, stream: IO[bytes], name: str) -> Iterator[Entry]:
        """Yield the articles in `stream`. Whatever is wrong with it is an entry too."""
        members = [(name, borrow(stream))] if self._feeds_only else unpacked(stream, name)
        try:
            for member, content in members:
                try:
                    yield from self._read(content, member)
                except InputError as error:
                    yield Entry(member, error)
        except InputError as error:
            yield Entry(name, error)
        except READ_ERRORS as error:
            yield Entry(name, InputError(f"The file cannot be read to its end: {error}."))

    def _read(self, stream: io.BufferedReader, name: str) -> Iterator[Entry]:
        refuse_binary(stream.peek())
        rest = decode_lines(
            stream,
            self._encoding,
            limit=self._limit + _LINE_SLACK,
            on_guess=lambda: self._on_guess(name),
        )
        match = _SUFFIX.search(name.lower())
        suffix = match[1] if match and not self._feeds_only else ""
        head = _head(rest, self._limit)
        filled = [_ends(line) for line in head if not line.isspace() and line]
        if not filled:
            return
        pieces = chain(head, rest)
        opening = "".join(head).lstrip()[:_HEAD_CHARACTERS]
        header = tables.find_header(head, self._fields) if filled[0][0] not in "{<" else None
        if suffix in ("csv", "tsv") and header:
            yield from tables.read_table(pieces, name, header, self._limit)
        elif _is_json_lines(filled, suffix):
            yield from read_json_lines(pieces, name, self._fields, self._limit)
        elif suffix == "json" or starts_as_json(opening):
            yield from read_json(pieces, name, self._fields, self._limit)
        elif _FEED_START.match(opening) or _XML_START.match(opening) or suffix in ("rss", "atom"):
            from speedread.articles.files.feeds import read_feed  # feedparser is slow to import

            yield from read_feed(whole_text(pieces, self._limit), name, self._fields)
        elif self._feeds_only:
            raise InputError("This is not RSS, Atom or JSON.")
        elif header and tables.looks_like_table(head, header):
            yield from tables.read_table(pieces, name, header, self._limit)
        elif suffix in ("csv", "tsv"):
            raise InputError(
                "No column is called text, title or the like; add a header, or set --text-field."
            )
        else:
            yield self._document(whole_text(pieces, self._limit), name)

    def _document(self, text: str, name: str) -> Entry:
        """Wrap a whole file as one article, under the field names that will be looked for."""
        record = {self._fields.name_of("text"): text}
        if name != STANDARD_INPUT:
            # A file name may hold bytes that are not UTF-8.
            record[self._fields.name_of("id")] = name.encode(errors="replace").decode()
        return Entry(name, jsonvalues.dump(record))


def _head(pieces: Iterator[str], limit: int) -> list[str]:
    """Read just enough lines to tell the kind of file by."""
    head: list[str] = []
    size = filled = 0
    for piece in pieces:
        head.append(piece)
        size += len(piece)
        if not piece or piece.isspace():
            if size > limit and not filled:
                raise input_too_large(limit)
        else:
            filled += 1
            # On a live pipe, JSON Lines must not wait for a second line.
            if filled == 1 and _is_object(_ends(piece)):
                break
        if filled == tables.HEADER_LINES or size > max(limit, _HEAD_CHARACTERS):
            break
    return head


def _ends(line: str) -> str:
    """Strip a line, and drop the middle of a long one, which says nothing of the file's kind."""
    line = line.strip()
    return (
        line
        if len(line) <= 2 * _END_CHARACTERS
        else line[:_END_CHARACTERS] + line[-_END_CHARACTERS:]
    )


def _is_object(line: str) -> bool:
    return line.startswith("{") and line.endswith("}")


def _is_json_lines(filled: list[str], suffix: str) -> bool:
    """Look past the first line, which may be the broken one, unless that opens a larger value."""
    first = filled[0]
    if first in ("{", "[") or first.endswith("[") or first.startswith("[{"):
        return False
    return (
        suffix in ("jsonl", "ndjson")
        or _is_object(first)
        or (not first.endswith(",") and any(map(_is_object, filled[1:3])) and first[0] != "<")
    )
