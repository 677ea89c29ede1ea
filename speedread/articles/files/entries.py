"""What the readers of all kinds of file share."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from speedread.articles.errors import ArticleError, ErrorCode, input_too_large
from speedread.errors import InputError

_MAX_BLANK_LINES = 100_000


class Entry(NamedTuple):
    """An input message, or the reason why there is none, and where: `news.jsonl:12`.

    A feed's item is `reworked` if release 1.0 gave it another text, and so another digest.
    An item of RSS, Atom or a sitemap `has_page`, which may hold more of it.
    """

    place: str
    value: bytes | InputError
    reworked: bool = False
    has_page: bool = False


class Origin(NamedTuple):
    """The `address` that a stream was fetched from, and the `language` that its server stated.

    Relative links start from `base`, where any redirects ended.
    """

    address: str = ""
    language: str = ""
    base: str = ""


def without_endless_blanks(pieces: Iterable[str], limit: int) -> Iterator[str]:
    """Pass lines on, but give up on a long run of blank ones, which packs to almost nothing."""
    count = size = 0
    for piece in pieces:
        if piece and not piece.isspace():
            count = size = 0
        else:
            count, size = count + 1, size + len(piece)
            if size > limit and count > 1:
                raise input_too_large(limit)
            if count > _MAX_BLANK_LINES:
                detail = f"The input has more than {_MAX_BLANK_LINES:,} blank lines in a row."
                raise ArticleError(ErrorCode.INPUT_TOO_LARGE, detail)
        yield piece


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
