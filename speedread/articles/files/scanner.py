"""Telling what kind of file a stream is, and reading it as that."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from speedread.articles.errors import input_too_large
from speedread.articles.files import tables
from speedread.articles.files.containers import (
    READ_ERRORS,
    Member,
    as_input_error,
    borrow,
    files_in,
    unpacked,
)
from speedread.articles.files.entries import Entry, Origin, whole_text, without_endless_blanks
from speedread.articles.files.json_files import read_json, read_json_lines, refuse_lone_notice
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.kinds import is_mail, refuse_binary, require_one_article
from speedread.articles.messages.names import SERVED_LANGUAGE
from speedread.articles.messages.records import starts_as_json
from speedread.articles.messages.xml_documents import FEED_ROOTS, WIRE_ROOTS, unknown_xml, xml_root
from speedread.articles.options import AnnotatorOptions
from speedread.errors import InputError
from speedread.text.decoding import decode_lines, decode_text

STANDARD_INPUT = "-"

_SUFFIX = re.compile(r"\.(\w+)(?:\.(?:gz|bz2|xz|zstd?))?\Z")
# Room for a byte-order mark, a line end and a character held back, around the longest line.
_LINE_SLACK = 16
_HEAD_CHARACTERS = 1 << 16
_MAIL_HEAD_BYTES = 1 << 13
_END_CHARACTERS = 8
_LOCAL = Origin()
_NO_FEED = "This is not RSS, Atom or JSON."


class FileScanner:
    """Reads every kind of file that holds articles, compressed or not, in one pass.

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

    def scan_path(self, path: Path) -> Iterator[Entry]:
        """Scan a file, or the files in a folder."""
        return chain.from_iterable(map(self.scan_file, files_in(path)))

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

    def scan(self, stream: IO[bytes], name: str, origin: Origin = _LOCAL) -> Iterator[Entry]:
        """Yield the articles in `stream`. Whatever is wrong with it is an entry too."""
        members: Iterable[Member] = (
            [(name, borrow(stream))] if self._feeds_only else unpacked(stream, name)
        )
        try:
            for member, content in members:
                try:
                    if isinstance(content, InputError):
                        raise content
                    yield from self._read(content, member, origin if member == name else _LOCAL)
                except (InputError, *READ_ERRORS) as error:
                    yield Entry(member, as_input_error(error))
        except (InputError, *READ_ERRORS) as error:
            yield Entry(name, as_input_error(error))

    def _read(self, stream: io.BufferedReader, name: str, origin: Origin) -> Iterator[Entry]:
        opening = stream.peek()
        if opening.startswith((b"WARC/", b"filedesc://")) and not self._feeds_only:
            from speedread.articles.files.warc import read_warc  # warcio is slow to import

            return read_warc(stream, name, self._fields, self._limit)
        refuse_binary(opening)
        if is_mail(decode_text(opening[:_MAIL_HEAD_BYTES]).lstrip()) and not self._feeds_only:
            from speedread.articles.files.mail import read_mail

            if len(data := stream.read(self._limit + 1)) > self._limit:
                raise input_too_large(self._limit)
            return read_mail(data, name, _own_id(name, origin), self._fields)
        lines = decode_lines(
            stream,
            self._encoding,
            limit=self._limit + _LINE_SLACK,
            on_guess=lambda: self._on_guess(name),
        )
        rest = without_endless_blanks(lines, self._limit)
        head = _head(rest, self._limit)
        if not any(map(str.strip, head)):
            if self._feeds_only:
                raise InputError(_NO_FEED)
            return iter(())
        return self._read_text(head, chain(head, rest), name, origin)

    def _read_text(
        self, head: list[str], pieces: Iterable[str], name: str, origin: Origin
    ) -> Iterator[Entry]:
        """Read `pieces`, which begin with `head`. The name decides only what they leave open."""
        fields, limit = self._fields, self._limit
        match = _SUFFIX.search(name.lower())
        suffix = match[1] if match and not self._feeds_only else ""
        filled = [_ends(line) for line in head if not line.isspace() and line]
        opening = "".join(head).lstrip()[:_HEAD_CHARACTERS]
        if opening.startswith("WARC/1."):
            raise InputError("This WARC file was saved anew as text, which spoils its lengths.")
        header = tables.find_header(head, fields) if opening[0] not in "{<" else None
        if origin.address and opening[0] == "{":
            pieces = list(pieces)
            refuse_lone_notice("".join(pieces), fields)
        if suffix in ("csv", "tsv") and header:
            return tables.read_table(pieces, name, header, limit)
        if _is_json_lines(filled, suffix):
            return read_json_lines(pieces, name, fields, limit, origin)
        if suffix == "json" or starts_as_json(opening):
            return read_json(pieces, name, fields, limit, origin)
        if opening[0] == "<" or suffix in ("rss", "atom"):
            return self._read_markup(whole_text(pieces, limit), name, suffix, origin)
        if self._feeds_only:
            raise InputError(_NO_FEED)
        if header and (
            tables.looks_like_table(head, header, fields)
            or (not suffix and tables.is_lone_column(head, header))
        ):
            return tables.read_table(pieces, name, header, limit)
        if suffix in ("csv", "tsv") or tables.has_columns(head):
            raise InputError(
                "No column is called text, title or the like; add a header, or set --text-field."
            )
        return self._document(whole_text(pieces, limit), name, origin)

    def _read_markup(self, text: str, name: str, suffix: str, origin: Origin) -> Iterator[Entry]:
        root = xml_root(text)
        if root == "urlset":
            from speedread.articles.files.sitemaps import read_sitemap

            yield from read_sitemap(text, name, self._fields, origin)
        elif root in FEED_ROOTS or (root not in WIRE_ROOTS and suffix in ("rss", "atom")):
            from speedread.articles.files.feeds import read_feed  # feedparser is slow to import

            yield from read_feed(text, root or "?", name, self._fields, origin)
        elif self._feeds_only:
            raise InputError(_NO_FEED)
        elif root in WIRE_ROOTS:
            from speedread.articles.messages.wire import read_stories  # lxml is slow to import

            for number, story in enumerate(read_stories(text), 1):
                record = {self._fields.name_of(part): value for part, value in story.items()}
                yield Entry(f"{name}, item {number}", jsonvalues.dump(record))
        elif root:
            raise unknown_xml(root)
        else:
            yield from self._document(text, name, origin)

    def _document(self, text: str, name: str, origin: Origin) -> Iterator[Entry]:
        """Wrap a whole file as one article, under the field names that will be looked for."""
        require_one_article(text)
        record = {self._fields.name_of("text"): text}
        if own_id := _own_id(name, origin):
            record[self._fields.name_of("id")] = own_id
        if origin.language:
            record[SERVED_LANGUAGE] = origin.language
        yield Entry(name, jsonvalues.dump(record))


def _own_id(name: str, origin: Origin) -> str:
    # A file name may hold bytes that are not UTF-8.
    return (
        "" if name == STANDARD_INPUT else (origin.address or name).encode(errors="replace").decode()
    )


def _head(pieces: Iterator[str], limit: int) -> list[str]:
    """Read just enough lines to tell the kind of file by."""
    head: list[str] = []
    size = filled = 0
    for piece in pieces:
        head.append(piece)
        size += len(piece)
        if piece and not piece.isspace():
            filled += 1
            # On a live pipe, JSON Lines must not wait for a second line.
            if filled == 1 and _is_object(_ends(piece)):
                break
        if filled == tables.HEADER_LINES or (filled and size > max(limit, _HEAD_CHARACTERS)):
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
        or (not first.endswith(",") and _has_objects(filled[1:]) and first[0] != "<")
    )


def _has_objects(lines: list[str]) -> bool:
    return any(map(_is_object, lines[:2])) or 2 * sum(map(_is_object, lines)) > len(lines)
