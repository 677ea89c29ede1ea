"""CSV and tab-separated files, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from speedread.articles.errors import input_too_large
from speedread.articles.files.entries import Entry, whole_lines
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.errors import InputError

# A title, a date or Excel's `sep=;` may stand above the header.
HEADER_LINES = 20
_DELIMITERS = ",;\t|"
_LONGEST_HEADER = 1 << 16
_THOUSANDS = re.compile(r"\s\S?\d{1,3},\d")


class Header(NamedTuple):
    line_index: int
    delimiter: str
    cells: list[str]


def find_header(lines: Sequence[str], fields: FieldReader) -> Header | None:
    """Find the line that names a column of titles or texts.

    A line with several columns beats an earlier one with one, which may be a heading: "Headlines".
    """
    lone = None
    for index, line in enumerate(lines):
        readings = [
            Header(index, delimiter, cells)
            for delimiter in _DELIMITERS
            if any(map(fields.names_content, cells := _cells(line, delimiter)))
        ]
        header = max(readings, key=lambda each: len(each.cells), default=None)
        if header and sum(map(bool, header.cells)) > 1:
            return header
        lone = lone or header
    return lone


def looks_like_table(lines: Sequence[str], header: Header, fields: FieldReader) -> bool:
    """Tell a header from prose such as "Text, pictures and sound", for a file of no known kind."""
    if len(header.cells) < 2:
        return False
    if len(set(map(fields.part_named, header.cells)) - {None}) > 1:
        return True
    is_spaced = header.delimiter + " " in lines[header.line_index]
    if not _are_labels(header.cells, 2 if is_spaced else 3) or (is_spaced and header.line_index):
        return False
    if header.line_index == 0 and not is_spaced:
        return True
    return _widths(lines[header.line_index + 1 :], header.delimiter)[:1] == [len(header.cells)]


def is_lone_column(lines: Sequence[str], header: Header) -> bool:
    """Tell the name of a table's only column from a text's heading, such as "Summary"."""
    if header.line_index or len(header.cells) > 1 or len(lines) < 2 or lines[1].isspace():
        return False
    (name,) = header.cells
    return name.islower() or (name.lower() in ("text", "title", "headline") and len(lines) > 2)


def has_columns(lines: Sequence[str]) -> bool:
    """Say whether lines with no known header are a table all the same, and so are no prose."""
    first = next(line for line in lines if line.strip())
    for delimiter in _DELIMITERS:
        cells, widths = _cells(first, delimiter), _widths(lines, delimiter)
        if len(cells) < 2 or not cells[0] or len(widths) < 2 or set(widths) != {len(cells)}:
            continue
        if delimiter + " " in first:
            if _are_labels(cells, 1) and (len(cells) > 2 or len(widths) > 2):
                return True
        elif not _THOUSANDS.search(first) and (len(cells) > 2 or _are_labels(cells, 3)):
            return True
    return False


def read_table(pieces: Iterable[str], name: str, header: Header, limit: int) -> Iterator[Entry]:
    """Yield each row as a JSON object, with the number of the line on which it begins."""
    skipped = header.line_index + 1
    # The module's default of 128 KiB is below a long article, and can only be set globally.
    csv.field_size_limit(max(limit, csv.field_size_limit()))
    lines = _bounded(islice(pieces, skipped, None), limit)
    columns = _column_names(header.cells)
    rows = csv.reader(
        lines, delimiter=header.delimiter, skipinitialspace=len(columns) > 1, strict=True
    )
    while True:
        place = f"{name}:{skipped + rows.line_num + 1}"
        try:
            row = next(rows)
        except StopIteration:
            return
        except csv.Error as error:
            yield Entry(place, InputError(f"The row is badly quoted or too long: {error}."))
            continue
        trimmed = [cell.strip() for cell in row]
        if not any(trimmed) or trimmed == header.cells:
            continue
        if len(columns) == 1:  # With nothing to separate, a spreadsheet may not quote commas.
            row = [header.delimiter.join(row)]
        elif any(trimmed[len(columns) :]):
            detail = f"The row has {len(row)} cells, but the header has {len(columns)}."
            yield Entry(place, InputError(f"{detail} Quote cells that hold {header.delimiter!r}."))
            continue
        cells = zip(columns, header.cells, row, strict=False)
        record = {column: cell for column, named, cell in cells if named or cell.strip()}
        yield Entry(place, jsonvalues.dump(record))


def _are_labels(cells: list[str], words: int) -> bool:
    return all(len(cell.split()) <= words and not cell.endswith((".", "!", "?")) for cell in cells)


def _widths(lines: Sequence[str], delimiter: str) -> list[int]:
    """Count the cells of each row, but for a last one that `lines` may have cut short."""
    starts = (line[:_LONGEST_HEADER] for line in lines)
    widths: list[int] = []
    with suppress(csv.Error):
        rows = csv.reader(starts, delimiter=delimiter, skipinitialspace=True)
        widths.extend(len(row) for row in rows if any(map(str.strip, row)))
    return widths[:-1] if len(widths) > 2 and len(lines) >= HEADER_LINES else widths


def _cells(line: str, delimiter: str) -> list[str]:
    rows = csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(rows, [])]


def _column_names(cells: list[str]) -> list[str]:
    """Name blank and repeated columns by their position, so that no cell is lost."""
    return [
        cell if cell and cell not in cells[:index] else f"{cell or 'column'}_{index + 1}"
        for index, cell in enumerate(cells)
    ]


def _bounded(pieces: Iterable[str], limit: int) -> Iterator[str]:
    # Quotes in a line that is not read leave no way to tell where the next row begins.
    for line in whole_lines(pieces, limit):
        if line is None:
            raise input_too_large(limit)
        yield line
