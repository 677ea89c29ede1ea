"""Folders, compressed files and archives, down to the plain files in them."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from speedread.errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# What reading a damaged file can raise.
READ_ERRORS = (
    *(OSError, EOFError, lzma.LZMAError, zlib.error, zstd.ZstdError),
    *(zipfile.BadZipFile, tarfile.TarError),
)

Member = tuple[str, io.BufferedReader | InputError]

_DECOMPRESSORS: dict[re.Pattern[bytes], Callable[[Any], Any]] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P)"): bz2.open,
    re.compile(rb"\xfd7zXZ\0"): lzma.open,
    re.compile(rb"\x28\xb5\x2f\xfd"): zstd.open,
}
_TAR = re.compile(rb".{257}ustar(?:\0| {2}\0)", re.DOTALL)
_OFFICE_MEMBERS = frozenset(("[Content_Types].xml", "mimetype"))
_OFFICE = "This is an office document or an e-book; save it as CSV or plain text."
_CRAWL = re.compile(r"archive/.*\.warc(?:\.gz)?")
_MAX_LAYERS = 4
_BUFFER_BYTES = 1 << 16
_OPENING_BYTES = 4096
_JSON_LINE = re.compile(rb"(?:\xef\xbb\xbf)?\s*[{\[].*\}[ ,\r]*\n", re.DOTALL)


def files_in(path: Path, ancestors: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield `path`, or for a folder the files in and below it by name, but for hidden ones."""
    if not path.is_dir():
        yield path
    elif (real := path.resolve()) not in ancestors:
        for child in sorted(path.iterdir()):
            if not _is_hidden(child.name) and (child.is_file() or child.is_dir()):
                yield from files_in(child, (*ancestors, real))


def unpacked(stream: Any, name: str, layers: int = 0) -> Iterator[Member]:
    """Yield each plain file in `stream`, by what it is, not by its name.

    A member of an archive that cannot be opened is yielded as an error, and spares the others.
    """
    if layers > _MAX_LAYERS:
        raise InputError(f"The file is packed more than {_MAX_LAYERS} times over.")
    buffered = borrow(stream)
    head = buffered.peek(_BUFFER_BYTES)
    if decompress := decompressor(head):
        with decompress(buffered) as content:
            yield from unpacked(content, name, layers + 1)
        return
    if head.startswith(b"PK\x03\x04"):
        members = _zip_members(stream, buffered, layers)
    elif _TAR.match(head):
        members = _tar_members(buffered)
    else:
        yield name, buffered
        return
    for member, content in members:
        if any(map(_is_hidden, PurePosixPath(member).parts)):
            continue
        place = f"{name}/{member.removeprefix('./')}"
        try:
            if isinstance(content, InputError):
                raise content
            yield from unpacked(content, place, layers + 1)
        except (InputError, *READ_ERRORS) as error:
            yield place, as_input_error(error)


def decompressor(head: bytes) -> Callable[[Any], Any] | None:
    """Return what opens a stream that begins with `head`, if that is compressed."""
    return next((each for magic, each in _DECOMPRESSORS.items() if magic.match(head)), None)


def as_input_error(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    return InputError(f"The file cannot be read to its end: {error}.")


def borrow(stream: Any) -> io.BufferedReader:
    """Wrap `stream` in one that can peek, and that leaves closing it to its owner."""
    return io.BufferedReader(_Borrowed(stream), _BUFFER_BYTES)


class _Borrowed(io.RawIOBase):
    def __init__(self, stream: Any) -> None:
        # `read1` returns what a pipe has ready, where `read` would wait for a full buffer.
        self._read = getattr(stream, "read1", stream.read)
        self._has_begun = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._read(len(buffer))
        if not self._has_begun:
            self._has_begun = True
            data = self._opening(data, len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _opening(self, data: bytes, size: int) -> bytes:
        """Read enough to tell a file's kind and encoding by, however slowly a pipe fills.

        A whole line of JSON is enough, as a live stream may have no more for a while.
        """
        # Packed data that is cut short raises again at the next read, after what it held.
        with suppress(EOFError):
            while data and len(data) < _OPENING_BYTES and not _JSON_LINE.match(data):
                if not (more := self._read(size - len(data))):
                    break
                data += more
        return data


def _zip_members(
    stream: Any, buffered: io.BufferedReader, layers: int
) -> Iterator[tuple[str, Any]]:
    if layers:
        if any(each.encode() in buffered.peek() for each in _OFFICE_MEMBERS):
            raise InputError(_OFFICE)
        raise InputError("A zip archive cannot be read from inside another archive; unpack it.")
    if stream.seekable():
        yield from _seekable_zip_members(stream)
        return
    # Its index is at its end.
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(buffered, copy)
        yield from _seekable_zip_members(copy)


def _seekable_zip_members(stream: Any) -> Iterator[tuple[str, Any]]:
    with zipfile.ZipFile(stream) as archive:
        if _OFFICE_MEMBERS.intersection(archive.namelist()):
            raise InputError(_OFFICE)
        # Beside its crawl, a WACZ file has only indexes of it.
        crawl = [each for each in archive.infolist() if _CRAWL.fullmatch(each.filename)]
        is_wacz = crawl and "datapackage.json" in archive.namelist()
        for member in crawl if is_wacz else archive.infolist():
            if member.is_dir():
                continue
            try:
                content = archive.open(member)
            except (RuntimeError, zipfile.BadZipFile):
                yield member.filename, InputError("It is encrypted, damaged or unusually packed.")
                continue
            with content:
                yield member.filename, content


def _tar_members(stream: io.BufferedReader) -> Iterator[tuple[str, Any]]:
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, archive.extractfile(member)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "Thumbs.db", "desktop.ini")
