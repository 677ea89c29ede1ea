"""What a line such as "Kenyan long-distance runner" says of a thing."""

import re
from collections import defaultdict
from functools import lru_cache

from speedread.entities.languages import FIELDS, words_of
from speedread.entities.links._table import Fit, Rank, Table
from speedread.entities.links._things import Category

_WORD = re.compile(r"[^\W\d_]+")
_CAPITALISED = re.compile(r"[A-Z][\w.']*(?: (?:and |of )?[A-Z][\w.']*)*")
# What follows these says where or whose it is, and no longer what.
_END_OF_HEAD = re.compile(r" (?:in|of|from|by|for|on|that|which|who|based|located|and the) |[;(]")
_NO_THING = re.compile(
    r"\b(?:film|series|album|song|novel|book|game|award|genre|character|language|season|podcast"
    r"|sitcom|show|episode|page|list|article|category|name|surname|species|person|profession)$"
)
_BODY = re.compile(
    r"\b(?:company|corporation|manufacturer|conglomerate|business|enterprise|firm|bank|airline"
    r"|chain|retailer|publisher|studio|label|network|channel|broadcaster|newspaper|magazine|website"
    r"|university|college|school|institute|institution|hospital|club|team|franchise|league|band"
    r"|orchestra|party|union|agency|ministry|department|organi[sz]ation|association|federation"
    r"|foundation|charity|authority|council|commission|court|legislature|body|force|service)\b"
)
_FEATURE = re.compile(
    r"\b(?:river|sea|ocean|lake|gulf|bay|strait|canal|mountains?|volcano|desert|valley|peninsula"
    r"|islands?|archipelago|region|park|building|skyscraper|tower|palace|castle|stadium|arena"
    r"|bridge|airport|cathedral|temple|mosque|square|street|city|town|village|county|state"
    r"|country|province|capital|district|borough|municipality|republic)\b"
)


def field_bits(fields: str) -> int:
    """The bits of fields that hyphens join."""
    return sum(1 << FIELDS.index(field) for field in fields.split("-"))


_SPORTS = field_bits("football-cricket-sport")


class Describer:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._country_of = lru_cache(50_000)(self._find_country)
        self._occupations = {word for each in words_of("occupations").values() for word in each}
        self._fields: defaultdict[str, int] = defaultdict(int)
        for section in ("occupations", "topics"):
            for fields, words in words_of(section).items():
                for word in words:
                    self._fields[word] |= field_bits(fields)

    def fields(self, description: str) -> int:
        text = re.sub(
            "(?:american|canadian|rules|gaelic) football(?:er)?", "nfl", description.lower()
        )
        text = text.replace("football", "soccer").replace("soccerer", "soccer")
        found = sport = 0
        for word in _WORD.findall(text):
            bits = self._fields.get(word, 0)
            found |= bits
            sport |= bits & _SPORTS if bits.bit_count() == 1 else 0
        # A "cricket coach" is no coach of football.
        return found & ~_SPORTS | sport if sport else found

    def country(self, description: str) -> str:
        """The first country that is named, by itself, its nationality or one of its states."""
        for names in _CAPITALISED.findall(description):
            if country := self._country_of(names):
                return country
        return ""

    def category(self, description: str) -> Category | None:
        head = _END_OF_HEAD.split(description.lower(), 1)[0].strip()
        if _NO_THING.search(head):
            return None
        words = _WORD.findall(head)
        if "player" in words or not self._occupations.isdisjoint(words):
            return Category.HUMAN
        if _BODY.search(head):
            return Category.BODY
        return Category.FEATURE if _FEATURE.search(head) else None

    def _find_country(self, names: str) -> str:
        words = names.split()
        for first in range(len(words)):
            for stop in range(min(first + 4, len(words)), first, -1):
                name = " ".join(words[first:stop]).removesuffix("'s")
                if country := self._table.country_named(name):
                    return country
                for _, rank, _, fit, country, _ in self._table.places_named(name)[:1]:
                    if rank == Rank.STATE and fit <= Fit.OWN_NAME and country in ("US", "GB", "IN"):
                        return country
        return ""
