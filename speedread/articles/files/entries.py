"""What the readers of all kinds of file share."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from speedread.articles.errors import input_too_large
from speedread.errors import InputError


class Entry(NamedTuple):
    """An input message, or the reason why there is none, and where: `news.jsonl:12`."""

    place: str
    value: bytes | InputError


def whole_lines(pieces: Iterable[str], limit: int) -> Iterator[str | None]:
    """Yield each line that `decode_lines` gave in one piece, and None for each longer one."""
    skipping = False
    for piece in pieces:
        is_cut = not piece.endswith(("\n", "\r"))
        if skipping:
            skipping = is_cut
        elif is_cut and len(piece.encode()) > limit:
            skipping = True
            yield None
        else:
            yield piece


def whole_text(pieces: Iterable[str], limit: int) -> str:
    """Join all that is left of a file, and stop reading as soon as that is too much."""
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        if size > limit:
            raise input_too_large(limit)
        kept.append(piece)
    return "".join(kept)
