"""Rules for the rare chunk of text that may hold a URL, an address, a handle or an emoji."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import regex

_LONGEST_CACHED = 200

# Endings that open no sentence count in any case. The others count only in lower case, which
# tells "Repubblica.it" from "rain.It".
_SURE_ENDINGS = r"com org net edu io ai js co\.uk gov\.uk pdf html htm php txt csv jpg png exe"
_WORDLIKE_ENDINGS = (
    "gov mil int info biz app dev xyz news social live tv fm co uk eu ca au nz ch fr nl ru ua cn "
    "jp kr br mx za ly gg de es it in us be at ie me to no se pl pt il ar is am"
)

_PARTS = {
    "sure": "|".join(_SURE_ENDINGS.split()),
    "wordlike": "|".join(_WORDLIKE_ENDINGS.split()),
    "alnum": r"\p{L}\p{N}",
    "label": r"[\p{L}\p{N}]++ (?: -++ [\p{L}\p{N}]++ )*+",
    "path": r"(?: [.,;:!?'’*]*+ (?: [\p{L}\p{N}_/\#@$%&=+~-]++ | \( [\w%,.-]*+ \) ) )++",
    "emoji": r"\p{Extended_Pictographic} [\p{Emoji_Modifier}\uFE0F\U000E0020-\U000E007F]*+",
}

# Each rule can start only at the head of a run and never backtracks far, so time stays linear.
_RULES = r"""
    (?<![{alnum}]) (?:
        (?i: (?:https?|ftp):// | www\. (?=\w) ) {path}
      | (?<![\w.+%-]) (?=[{alnum}_]) [\w.+%-]++ @ {label} (?: \. {label} )++
      | (?<![_@]) @ [{alnum}_]++
      | (?<!-) (?: {label} \. ){{1,5}} (?: (?i:{sure}) | (?<=\w\w\.) (?:{wordlike}) (?!-\w) )
        (?![{alnum}]) (?: / {path} | - {label} )?
      | [0-9\#*] \uFE0F? \u20E3
    )
  | (?=[^\0-\x7f]) (?: \p{{Regional_Indicator}}{{2}} | {emoji} (?: \u200D {emoji} )*+ )
"""


def unbreakable_spans(chunk: str) -> tuple[tuple[int, int], ...]:
    """The parts of a chunk without spaces that are one token each, in order."""
    return _cached_spans(chunk) if len(chunk) <= _LONGEST_CACHED else _spans(chunk)


def _spans(chunk: str) -> tuple[tuple[int, int], ...]:
    return tuple([match.span() for match in _pattern().finditer(chunk)])


_cached_spans = lru_cache(maxsize=4096)(_spans)


@cache
def _pattern() -> "regex.Pattern[str]":
    import regex  # Loading a model should not pay for this.

    return regex.compile(_RULES.format(**_PARTS), regex.VERBOSE)
