"""WARC and ARC files, as crawlers write them: one article for each HTML page that was served."""

import io
import logging
import re
from collections.abc import Iterator
from typing import Any

from warcio.archiveiterator import ArchiveIterator  # type: ignore[import-untyped]
from warcio.bufferedreaders import ChunkedDataReader  # type: ignore[import-untyped]
from warcio.exceptions import ArchiveLoadFailed  # type: ignore[import-untyped]

from speedread.articles.errors import input_too_large
from speedread.articles.files.entries import Entry
from speedread.articles.files.packing import CutShortError, unpack, unpack_unlabelled
from speedread.articles.html.markup import is_html
from speedread.articles.languages import first_hint
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.kinds import refuse_binary, require_one_article
from speedread.articles.messages.names import SERVED_LANGUAGE
from speedread.errors import InputError
from speedread.text.decoding import decode_text, legacy_encoding

_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w:.-]+)""", re.IGNORECASE)
_FIRST_CHUNK = re.compile(rb"[\da-fA-F]{1,8}(?:;.*)? *\r\n")
_LAST_CHUNK = re.compile(rb"\r\n0+ *(?:\r\n|;|\Z)")
_CHUNK_BYTES = 1 << 16
_MAX_HEADER_BYTES = 1 << 20

# Without a handler, its notes on addresses that it has mended would be printed as they are.
logging.getLogger("warcio").addHandler(logging.NullHandler())


class _Records(ArchiveIterator):  # type: ignore[misc]
    # warcio would print this warning, with a line of the page. `err_count` tells of it as well.
    INC_RECORD = ""


class _Source:
    """Counts what warcio reads, and keeps it from taking damage for the end of the file."""

    def __init__(self, stream: io.BufferedReader) -> None:
        self._stream = stream
        self._position = 0
        self._headers_end: int | None = _MAX_HEADER_BYTES

    def expect_headers(self, expected: bool) -> None:
        """warcio holds headers and blank lines in memory, and is slow on long ones."""
        self._headers_end = self._position + _MAX_HEADER_BYTES if expected else None

    def tell(self) -> int:
        return self._position

    def read(self, size: int) -> bytes:
        try:
            data = self._stream.read1(size)
        except EOFError as error:
            raise OSError(error) from None
        self._position += len(data)
        if self._headers_end and self._position > self._headers_end:
            raise InputError("The WARC file goes on with nothing but headers or blank lines.")
        return data


def read_warc(
    stream: io.BufferedReader, name: str, fields: FieldReader, limit: int
) -> Iterator[Entry]:
    """Yield each page as a JSON object, with its address as its id."""
    source = _Source(stream)
    records = _Records(source, arc2warc=True)
    if stream.peek().startswith(b"WARC/"):
        records.known_format = "warc"
    number = 0
    try:
        for number, record in enumerate(records, 1):
            place = f"{name}, record {number}"
            source.expect_headers(False)
            try:
                page: bytes | InputError | None = _page(record, fields, limit)
            except InputError as error:
                page = error
            _finish(record, number)
            source.expect_headers(True)
            if page is not None:
                yield Entry(place, page)
    # It meets a response with no address as an AttributeError. Its messages quote the file.
    except (ArchiveLoadFailed, AttributeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"The WARC file is damaged after record {number}.") from None
    if records.offset < source.tell():
        raise InputError(f"The WARC file is cut short in record {number + 1}.")
    if records.err_count:
        raise InputError("A record of the WARC file is longer than it says, and was cut.")


def _page(record: Any, fields: FieldReader, limit: int) -> bytes | None:
    served = record.http_headers
    if record.rec_type == "response" and served and served.get_statuscode() == "200":
        headers = served
    elif record.rec_type in ("resource", "conversion"):
        headers = record.rec_headers
    else:
        return None
    media_type = headers.get_header("Content-Type", "").lower()
    # A conversion, as in Common Crawl's WET files, is the text of a page.
    is_text = record.rec_type == "conversion" and media_type.startswith("text/plain")
    if media_type and "html" not in media_type and not is_text:
        return None
    if record.rec_headers.get_header("WARC-Segment-Number"):
        raise InputError("The page is split into segments, which are not joined.")
    body = _body(record, headers.get_header("Content-Encoding", ""), limit)
    charset = _CHARSET.search(media_type)
    text = decode_text(body, legacy_encoding(charset[1]) if charset else None)
    if not media_type and not is_html(text):
        return None
    refuse_binary(body)
    require_one_article(text)
    address = record.rec_headers.get_header("WARC-Target-URI")
    parts = {
        "id": address,
        "text": text,
        "url": address,
        "fetched": record.rec_headers.get_header("WARC-Date"),
        "truncated": record.rec_headers.get_header("WARC-Truncated"),
        SERVED_LANGUAGE: first_hint(headers.get_header("Content-Language")),
    }
    return jsonvalues.dump({fields.name_of(part): value for part, value in parts.items() if value})


def _body(record: Any, codings: str, limit: int) -> bytes:
    """Undo chunks and packing by what the bytes show, as a crawler may have undone either."""
    body: bytes = record.raw_stream.read(limit + 1)
    if len(body) > limit:
        raise input_too_large(limit)
    if _FIRST_CHUNK.match(body) and record.http_headers:
        is_whole = _LAST_CHUNK.search(body, max(len(body) - _CHUNK_BYTES, 0))
        if not is_whole and not record.rec_headers.get_header("WARC-Truncated"):
            raise CutShortError
        body = ChunkedDataReader(io.BytesIO(body)).read()
    return unpack_unlabelled(unpack(body, codings, limit), limit)


def _finish(record: Any, number: int) -> None:
    """Read to the record's end, since warcio takes the end of the file for it without a word."""
    if not record.rec_headers.get_header("Content-Length", "").isdecimal():
        raise InputError(f"The WARC file is damaged or cut short in record {number}.")
    while record.raw_stream.read(_CHUNK_BYTES):
        pass
    if record.raw_stream.limit:
        raise InputError(f"The WARC file is cut short in record {number}.")
