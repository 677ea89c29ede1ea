"""Bytes to text, for everything that users save: articles, entity lists and training files."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO

from speedread.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE_BYTES = 256
_CHUNK_BYTES = 1 << 16
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Decode `data`, without its byte-order mark. This never fails and keeps line ends as they are.

    UTF-16 and UTF-32 are recognised first, then UTF-8. Anything else is read as `encoding`, or as
    Windows-1252 if none is given. A byte that has no meaning becomes U+FFFD.
    """
    if wide := wide_encoding(data):
        text = data.decode(wide, "replace")
    else:
        text = _decode_narrow(data, encoding)
    return text.lstrip("\ufeff")


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    """Read a whole file as `decode_text` does, with every line ending in LF."""
    text = decode_text(Path(path).read_bytes(), encoding)
    if "\0" in text:
        raise InputError(f"{path} is not a text file; save it as CSV or plain text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_lines(stream: IO[bytes], encoding: str | None = None, *, limit: int) -> Iterator[str]:
    """Yield the lines of `stream` as they arrive, with their own LF, CRLF or CR.

    A line is cut after `limit` characters, so that a stream without line ends cannot fill memory.
    """
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    wide = wide_encoding(buffered.peek(_SAMPLE_BYTES))
    # Latin-1 carries each byte through unchanged, so that each line can choose its own encoding:
    # files that were joined together may differ, and the first lines may be all ASCII.
    reader = io.TextIOWrapper(buffered, wide or "latin-1", "replace", newline="")
    try:
        while line := reader.readline(limit):
            if len(line) == limit and line[-1] not in "\r\n":
                _skip_line(reader)
            if not wide and not line.isascii():
                line = _decode_narrow(line.encode("latin-1"), encoding)
            yield line.lstrip("\ufeff")
    finally:
        if not reader.closed:
            reader.detach()


def wide_encoding(data: bytes) -> str | None:
    """Name the UTF-16 or UTF-32 form that `data` begins in, if any."""
    head = data[:_SAMPLE_BYTES]
    if b"\0" not in head and head[:1] < b"\xfe":
        return None
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # Without a mark: in text of the Latin script, nearly every second byte is zero.
    even, odd = head[0::2], head[1::2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(high) > 1 and high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return None


def _decode_narrow(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    # UTF-8 that was cut inside a character must not turn into mojibake throughout.
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    intact = len(_BEYOND_ASCII.findall(text)) - damaged
    if intact > damaged or data.startswith(codecs.BOM_UTF8):
        return text
    return data.decode(encoding or "cp1252", "replace")


def _skip_line(reader: IO[str]) -> None:
    for rest in iter(partial(reader.readline, _CHUNK_BYTES), ""):
        if rest[-1] in "\r\n":
            return
