"""Reads an entity list from CSV as spreadsheets save it, or from JSON Lines."""

import csv
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import orjson

from speedread.errors import InputError
from speedread.text.decoding import read_text

SUPPRESS = "O"

_COLUMNS = ("text", "label", "name")
_STANDARD_LABELS = frozenset({"PER", "ORG", "LOC", "MISC", SUPPRESS})
_LABEL = re.compile(r"[^\W\d][\w /&:-]*")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
# What other code pages look like when read as Windows-1252.
_MISREAD = re.compile(r"\ufffd|[^\0-\x7f]{3}|[a-z][À-ÞŠŒŽŸ‡ˆ‰‹†ƒ¹³]")
_DELIMITERS = ",;\t|"
_LINES_SEARCHED_FOR_HEADER = 20
_QUOTE_ADVICE = "put a text that holds the separator in double quotes"


class Entry(NamedTuple):
    line: int
    text: str
    label: str
    name: str | None
    id: str | None = None


class _LineError(Exception):
    """A line's number and what is wrong with it."""


class _Layout(NamedTuple):
    delimiter: str
    columns: list[str]
    lines_to_skip: int


def read_entries(path: str | os.PathLike[str], *, with_ids: bool = False) -> list[Entry]:
    """The file's entries, in order. Without `with_ids`, a column `id` is as any unknown one."""
    wanted = (*_COLUMNS, "id") if with_ids else _COLUMNS
    try:
        content = _decoded(path)
        is_json = Path(path).suffix in _JSON_SUFFIXES or re.match(r"[\s\[]*\{", content)
        return list((_json_entries if is_json else _csv_entries)(content, wanted))
    except OSError as error:
        raise InputError(f"cannot read the entity list {path}: {error.strerror}") from error
    except _LineError as error:
        line, problem = error.args
        raise InputError(f"{path}, line {line}: {problem}") from None


def _decoded(path: str | os.PathLike[str]) -> str:
    content = read_text(path, "utf-8")
    if "\ufffd" in content:
        # A misread name would never match, and nobody would know why.
        content = read_text(path, "cp1252")
        if found := _MISREAD.search(content):
            line = content.count("\n", 0, found.start()) + 1
            raise _LineError(line, "the encoding is damaged or unknown; save the file as UTF-8")
    if not content.strip():
        raise _LineError(1, "the file is empty; a list without entries still needs its header")
    return content


def _entry(line: int, text: str, label: str, name: str, id: str = "") -> Entry:
    text, name = " ".join(text.split()), " ".join(name.split())
    label = unicodedata.normalize("NFKC", label).strip()
    if not text:
        raise _LineError(line, "the text is missing")
    if not label:
        raise _LineError(line, f"{text!r} has no label; give one such as ORG, or O to suppress it")
    if label.upper() in _STANDARD_LABELS:
        label = label.upper()
    elif name in _STANDARD_LABELS:
        raise _LineError(line, f"the label is {label!r} and the name {name!r}; {_QUOTE_ADVICE}")
    elif not _LABEL.fullmatch(label):
        raise _LineError(line, f"{label!r} is no label; give a word such as ORG, or the letter O")
    return Entry(line, text, label, name or None, id.strip() or None)


def _json_entries(content: str, wanted: tuple[str, ...]) -> Iterator[Entry]:
    for line, source in enumerate(content.split("\n"), 1):
        if not source.strip():
            continue
        if source.lstrip().startswith("["):
            raise _LineError(line, "expected one JSON object a line, not an array")
        try:
            record = orjson.loads(source)
        except orjson.JSONDecodeError as error:
            raise _LineError(line, f"expected one JSON object a line: {error.msg}") from None
        if not isinstance(record, dict):
            raise _LineError(line, 'expected one JSON object a line, with "text" and "label"')
        fields = {key.strip().lower(): value for key, value in record.items() if value is not None}
        if type(fields.get("id")) is int:
            fields["id"] = str(fields["id"])
        for column in wanted:
            if not isinstance(fields.get(column, ""), str):
                raise _LineError(line, f'"{column}" must be a string')
        yield _entry(line, *(fields.get(column, "") for column in wanted))


def _csv_entries(content: str, wanted: tuple[str, ...]) -> Iterator[Entry]:
    delimiter, columns, lines_to_skip = _layout(content, wanted)
    places = [columns.index(each) if each in columns else len(columns) for each in wanted]
    lines = islice(io.StringIO(content), lines_to_skip, None)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = lines_to_skip + 1
    try:
        for row in rows:
            if "".join(row[len(columns) :]).strip():
                raise _LineError(line, f"more cells than the list has columns; {_QUOTE_ADVICE}")
            row += [""] * (len(columns) + 1 - len(row))
            cells = [row[place] for place in places]
            # Lists that were joined together repeat their header.
            if "".join(cells).strip() and _column_names(cells[:2]) != ["text", "label"]:
                yield _entry(line, *cells)
            line = lines_to_skip + rows.line_num + 1
    except csv.Error as error:
        raise _LineError(line, f"a double quote is unclosed or misplaced ({error})") from None


def _layout(content: str, wanted: tuple[str, ...]) -> _Layout:
    """Find the header, which may stand below a title, and with it the separator."""
    head = [
        (number, delimiter, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        for number, line in enumerate(islice(io.StringIO(content), _LINES_SEARCHED_FOR_HEADER), 1)
        if line.strip() and len(line) < csv.field_size_limit()
        for delimiter in _DELIMITERS
    ]
    for number, delimiter, row in head:
        columns = _column_names(row)
        if number == head[0][0] and len(row) > 1 and columns[1].upper() in _STANDARD_LABELS:
            return _Layout(delimiter, list(_COLUMNS), 0)
        if "text" in columns and "label" in columns:
            if repeated := [each for each in wanted if columns.count(each) > 1]:
                raise _LineError(number, f"two columns are headed {repeated[0]!r}")
            return _Layout(delimiter, columns, number)
    raise _LineError(
        head[0][0] if head else 1, "expected a header with the columns text, label and perhaps name"
    )


def _column_names(row: list[str]) -> list[str]:
    return [cell.strip().lower() for cell in row]
