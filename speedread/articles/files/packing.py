"""Undoing a server's Content-Encoding, within a limit, for a fetched or an archived page."""

import io
import zlib

from speedread.articles.errors import input_too_large
from speedread.articles.files.containers import READ_ERRORS, decompressor
from speedread.errors import InputError

ACCEPTED = "gzip, deflate"
_MAX_CODINGS = 3


class CutShortError(InputError):
    def __init__(self) -> None:
        super().__init__("The page is cut short, or its packing is damaged.")


def unpack(body: bytes, codings: str, limit: int) -> bytes:
    """Undo one layer for each of the `codings`. The bytes count for more than the label does.

    Crawlers store unpacked pages under the label, and servers pack with another method than named.
    """
    names = [each.strip() for each in codings.lower().split(",")][:_MAX_CODINGS]
    for name in reversed([each for each in names if each not in ("", "identity")]):
        if opener := decompressor(body):
            body = _read(opener(io.BytesIO(body)), limit)
        elif body.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"<", b"") and _is_text(body):
            continue
        elif name == "deflate":
            body = _inflate(body, limit)
        elif name in ("br", "compress"):
            raise InputError(f"The page is packed with {name}, which cannot be unpacked.")
        if len(body) > limit:
            raise input_too_large(limit)
    return body


def unpack_unlabelled(body: bytes, limit: int) -> bytes:
    return unpack(body, "unknown", limit)


def _read(stream: io.BufferedIOBase, limit: int) -> bytes:
    body = bytearray()
    try:
        with stream:
            while len(body) <= limit and (chunk := stream.read1(1 << 16)):
                body += chunk
    except READ_ERRORS as error:
        # Some servers add a line or a comment after the end.
        if not (body and str(error).startswith("Not a gzipped file")):
            raise CutShortError from None
    return bytes(body)


def _inflate(body: bytes, limit: int) -> bytes:
    has_header = body[0] & 15 == zlib.DEFLATED and int.from_bytes(body[:2]) % 31 == 0
    inflater = zlib.decompressobj(zlib.MAX_WBITS if has_header else -zlib.MAX_WBITS)
    try:
        body = inflater.decompress(body, limit + 1)
    except zlib.error:
        raise CutShortError from None
    if not inflater.eof and len(body) <= limit:
        raise CutShortError
    return body


def _is_text(body: bytes) -> bool:
    return all(byte >= 32 or byte in b"\t\r\n" for byte in body[:64])
