"""The compiled engine, set up with one language's rules."""

import datetime
import re
from functools import cache

from speedread._entity import Entity
from speedread.text import Tokens, primary_language
from speedread.values._engine import Engine, Values
from speedread.values.rules import read_rules

# What may stand on a dateline before its date: nothing, a place, or a word such as "Published".
_BEFORE = re.compile(
    r"(?:(?P<place>[^\W\d_a-z].{0,60})(?:[,(|/:·•]|\s[-–—]|\.-)|\W?)\s*(?P<words>.*)"
)
_AFTER = re.compile(
    r"""(?:[\s,|·•–-]+(?:\w{1,3}\s){0,2}\d\d?[:.h]\d\d[\w :.+]{0,16}?)?  # A time of day.
    (?: \.?\s*(?P<agency>[(/][^\W\d][^()/]{1,30}[)/])
      | (?P<closed>\))?(?:\.?\s*(?P<mark>[-–—:|·•]) | \.?\s*$ | (?P<stop>\.\s)) )""",
    re.VERBOSE,
)
_LONGEST_LINE = 120


class ValueReader:
    """Finds the values in a language's texts."""

    def __init__(self, language: str) -> None:
        self._engine, self._dateline_words = _load(primary_language(language))

    def read(
        self, tokens: Tokens, entities: list[Entity], published: datetime.date | None = None
    ) -> Values:
        """Nothing within an entity is a value. Without a date, a dateline may give it."""
        if published is not None and not isinstance(published, datetime.date):
            raise TypeError(f"published must be a datetime.date, not {type(published).__name__}")
        today = 0 if published is None else published.toordinal()
        return self._engine.read(tokens, entities, today, self._is_dateline)

    def _is_dateline(self, text: str, start: int, end: int) -> bool:
        """Whether a full date near a text's start is its own, and not one that it tells of."""
        head = text[max(start - _LONGEST_LINE, 0) : start].rpartition("\n")[2]
        before = _BEFORE.fullmatch(head.strip())
        after = _AFTER.match(text[end : end + _LONGEST_LINE].partition("\n")[0])
        # A bracket that stays open holds more than a date, as a life's dates do.
        if not before or not after or (head.endswith("(") and not after["closed"]):
            return False
        words, place = before["words"].lower().split(), before["place"] or ""
        is_place = sum(word.islower() for word in place.split()) <= 1
        if before["words"].isupper() or (after["agency"] and before["words"].istitle()):
            return bool(is_place)
        if not is_place or not self._dateline_words.issuperset(words):
            return False
        if after["stop"]:
            return bool(place) and len(place.split()) <= 3
        # A headline may open with a date, as "June 6, 1944: the longest day" does.
        return bool(place or words or not after["mark"] or start > len(head))


@cache
def _load(language: str) -> tuple[Engine, frozenset[str]]:
    rules = read_rules(language)
    return Engine(rules), frozenset(rules.settings["dateline"].split())
