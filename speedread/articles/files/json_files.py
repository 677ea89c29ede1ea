"""JSON Lines, and JSON files of any size: an array of articles, or one object after another."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from speedread.articles.errors import ArticleError, ErrorCode, input_too_large
from speedread.articles.files.entries import Entry, Origin, whole_lines
from speedread.articles.files.items import json_item
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.errors import InputError

_MAY_HOLD_LIST = re.compile(r"\[\s*[{\]]")
_STRUCTURE = re.compile(r'\\.?|["{}\[\]]', re.DOTALL)
_BETWEEN_VALUES = " \t\r\n,"


def read_json_lines(
    pieces: Iterable[str], name: str, fields: FieldReader, limit: int, origin: Origin
) -> Iterator[Entry]:
    for number, line in enumerate(whole_lines(pieces, limit), 1):
        if line is None:
            yield Entry(f"{name}:{number}", input_too_large(limit))
        elif value := line.strip():
            yield from _entries(value, f"{name}:{number}", fields, origin)


def read_json(
    pieces: Iterable[str], name: str, fields: FieldReader, limit: int, origin: Origin
) -> Iterator[Entry]:
    for number, value in _Splitter(limit).split(pieces):
        if isinstance(value, str):
            yield from _entries(value, f"{name}:{number}", fields, origin)
        else:
            yield Entry(f"{name}:{number}", value)


def refuse_lone_notice(text: str, fields: FieldReader) -> None:
    """Raise if all that a server sent is one object that is neither a list nor a whole article."""
    try:
        record = jsonvalues.parse(text)
    except ArticleError:
        return
    if isinstance(record, dict) and fields.listed_articles(record) is None:
        record = fields.unwrapped(record)
        is_named = fields.part_of(record, "id") or fields.part_of(record, "url")
        if not is_named or not any(map(fields.names_body, record)):
            raise InputError("This is not a feed, but one JSON object, such as a server's error.")


def _entries(text: str, place: str, fields: FieldReader, origin: Origin) -> Iterator[Entry]:
    """Pass a plain object on unparsed, as this runs in the one process that feeds all the jobs."""
    # Articles that are listed by their ids have no bracket around them.
    may_hold_list = ("[" in text and _MAY_HOLD_LIST.search(text)) or _holds_two_objects(text)
    if text.startswith("{") and not may_hold_list and not origin.address:
        yield Entry(place, text.encode())
        return
    try:
        value: Any = jsonvalues.parse_clean(text.encode()) or jsonvalues.parse(text)
    except ArticleError as error:
        yield Entry(place, error)
        return
    wrapper = value if isinstance(value, dict) else {}
    articles = fields.listed_articles(value) if isinstance(value, dict) else value
    if isinstance(articles, list):
        for number, article in enumerate(articles, 1):
            yield json_item(article, wrapper, f"{place}, item {number}", fields, origin)
    elif origin.address:
        yield json_item(value, {}, place, fields, origin)
    else:
        yield Entry(place, text.encode())


def _holds_two_objects(text: str) -> bool:
    return text.find("{", text.find("{", 1) + 1 or len(text)) > 0


class _Splitter:
    """Cuts out values by their brackets alone, so that a broken one spares those after it."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._in_array = False
        self._in_string = False
        self._depth = 0
        self._parts: list[str] = []
        self._size = 0

    def split(self, pieces: Iterable[str]) -> Iterator[tuple[int, str | ArticleError]]:
        """Yield each value, with the number of the line on which it begins."""
        line = first_line = 1
        resume_at = 0
        for piece in pieces:
            start, marks, resume_at = 0, _STRUCTURE.finditer(piece, resume_at), 0
            for mark in marks:
                if mark[0] == "\\":  # The piece ends inside an escape.
                    resume_at = 1
                if not self._in_value:
                    if stray := piece[start : mark.start()].strip(_BETWEEN_VALUES):
                        yield line, stray
                    start, first_line = mark.start(), line
                    if self._is_outer_bracket(mark[0]):
                        start = mark.end()
                        continue
                self._follow(mark[0])
                if not self._in_value:
                    yield first_line, self._finish(piece[start : mark.end()])
                    start = mark.end()
            if self._in_value:
                self._keep(piece[start:])
            elif stray := piece[start:].strip(_BETWEEN_VALUES):
                yield line, stray
            line += piece.endswith(("\n", "\r"))
        if self._in_value or self._in_array:
            detail = "The file ends before a bracket or a quote is closed."
            yield first_line, ArticleError(ErrorCode.INVALID_JSON, detail)

    @property
    def _in_value(self) -> bool:
        return self._depth > 0 or self._in_string

    def _is_outer_bracket(self, mark: str) -> bool:
        if mark != ("]" if self._in_array else "["):
            return False
        self._in_array = not self._in_array
        return True

    def _follow(self, mark: str) -> None:
        if mark == '"':
            self._in_string = not self._in_string
        elif not self._in_string and mark in ("{", "["):
            self._depth += 1
        elif not self._in_string and mark in ("}", "]"):
            self._depth = max(self._depth - 1, 0)

    def _keep(self, part: str) -> None:
        self._size += len(part)
        if self._size <= self._limit:
            self._parts.append(part)

    def _finish(self, part: str) -> str | ArticleError:
        self._keep(part)
        value = "".join(self._parts) if self._size <= self._limit else input_too_large(self._limit)
        self._parts, self._size = [], 0
        return value
