"""Bytes to text, for everything that users save: articles, entity lists and training files."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path

from speedread.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE_BYTES = 256
_DECLARATION_BYTES = 4096
_DECLARATION = re.compile(
    rb"""<(?:\?xml|meta)\s[^<>]*?(?:encoding|charset)\s*=\s*["']?([\w-]+)""", re.IGNORECASE
)
_LAST_SEQUENCE = re.compile(r"[\xc0-\xff][\x80-\xbf]*\Z")
_UNDECODED = re.compile("[\udc80-\udcff]+")
# These begin accented letters, punctuation and emoji in UTF-8, so alone they are cut characters.
_USUAL_LEAD_BYTES = b"\xc2\xc3\xe2\xf0"
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Decode `data`, without its byte-order mark. This never fails and keeps line ends as they are.

    UTF-16 and UTF-32 are recognised first, then UTF-8. Anything else is read as `encoding`, else as
    its XML or HTML head declares, else as Windows-1252. A byte that has no meaning becomes U+FFFD.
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


def decode_lines(
    stream: io.BufferedReader,
    encoding: str | None = None,
    *,
    limit: int,
    on_guess: Callable[[], object] | None = None,
) -> Iterator[str]:
    """Yield the lines of `stream` as they arrive, decoded as above, with their LF, CRLF or CR.

    A line longer than `limit` comes in pieces of about that length, so that memory stays bounded.
    `on_guess` is called at the first line that is neither Unicode nor in a stated encoding.
    """
    head = stream.peek(_DECLARATION_BYTES)
    wide = wide_encoding(head)
    encoding = encoding or _declared_encoding(head)
    # Latin-1 carries each byte through unchanged, so that each line can choose its own encoding:
    # files that were joined together may differ, and the first lines may be all ASCII.
    reader = io.TextIOWrapper(stream, wide or "latin-1", "replace", newline="")
    held = ""
    try:
        while line := held + reader.readline(limit):
            held = ""
            if not wide and not line.isascii():
                if len(line) >= limit and (
                    cut := _LAST_SEQUENCE.search(line, max(len(line) - 3, 1))
                ):
                    line, held = line[: cut.start()], cut[0]
                data = line.encode("latin-1")
                try:
                    line = data.decode()
                except UnicodeDecodeError:
                    line = _decode_narrow(data, encoding)
                    if on_guess and not encoding:
                        on_guess()
                        on_guess = None
            yield line.lstrip("\ufeff")
    finally:
        if not stream.closed:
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
    # UTF-8 with a cut character, or a pasted legacy one, must not turn into mojibake throughout.
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    intact = len(_BEYOND_ASCII.findall(text)) - damaged
    if intact > damaged or data.startswith(codecs.BOM_UTF8):
        return _UNDECODED.sub(_stray_character, data.decode(errors="surrogateescape"))
    return data.decode(encoding or _declared_encoding(data) or "cp1252", "replace")


def _stray_character(match: re.Match[str]) -> str:
    stray = match[0].encode(errors="surrogateescape")
    return "\ufffd" if stray[0] in _USUAL_LEAD_BYTES else stray.decode("cp1252", "replace")


def _declared_encoding(data: bytes) -> str | None:
    declaration = _DECLARATION.search(data, 0, _DECLARATION_BYTES)
    return legacy_encoding(declaration[1].decode()) if declaration else None


def legacy_encoding(label: str) -> str | None:
    """Return the codec for a file that is not UTF-8 and is labelled so, or None for no such codec.

    As in browsers, Latin-1 and ASCII stand for Windows-1252, and so does a false claim of Unicode.
    """
    try:
        name = codecs.lookup(label).name
        b"\xff".decode(name, "replace")  # Some codecs, such as base64, are not for text.
    except (LookupError, ValueError):
        return None
    return "cp1252" if name.startswith(("utf", "ascii")) or name == "iso8859-1" else name
