"""The names of a thing, and what proof each needs: more, the likelier it is to have namesakes."""

import re
from collections.abc import Iterator, Mapping, Set
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from speedread.entities._spelling import name_key
from speedread.entities.languages import words_of
from speedread.entities.links._table import Fit, Need, Table
from speedread.entities.links._things import Category, Proof, Usage
from speedread.entities.links.building.descriptions import field_bits
from speedread.entities.links.building.things import Name, Thing, without_brackets

# Fame, in sitelinks.
_KNOWN, _WELL_KNOWN, _FAMOUS, _WORLD_FAMOUS = 12, 20, 40, 80
# The product of how many of the bundled table's people have a first name, and a surname.
_RARE_NAME, _COMMON_NAME = 400, 30_000
_LONGEST_ACRONYM = 5
_LONGEST_NAME = 10  # Words.
_FOOTBALL = field_bits("football")
_LATIN = re.compile(r"[ -ɏḀ-ỿ‐-’ʻ]+")
_WORD = re.compile(r"[^\W_]+(?:['’.][^\W_]+)*")
_INITIAL = re.compile(r" [A-Z]\.(?= )")
# Every country has bodies of these kinds, and calls them the same.
_INSTITUTION = re.compile(
    r"(?i)\b(?:ministry|department|office|court|assembly|senate|parliament|congress|chamber|house"
    r"|council|commission|committee|authority|agency|administration|bureau|board|service|police"
    r"|army|navy|forces?|guard|party|front|movement|alliance|coalition|union|federation|cabinet"
    r"|association|central|national|federal|state|hospital|museum|library|government|institute"
    r"|minist[eè]r[eio]+|partido?|partito|partei|banco|conse[ijl]\w+|tribunal|universi\w+)\b"
)
_WORLDWIDE = re.compile(r"(?i)\b(?:world|international|united nations)\b")
_OF_COUNTRY = re.compile(r"(.+) of (?:the )?([A-Z][\w ]+)")
_OF_MINISTRY = re.compile(r"(Ministry|Department) of (?:the )?(\w+)(?: Affairs)?")
_SERVICES = frozenset({"Army", "Navy", "Air Force", "Coast Guard", "Senate", "Parliament"})
_CLUB_WORDS = re.compile(
    r"^(?:\d\. )?(?:[A-Z]\.?){2,4} (?=\w)|(?: (?:[A-Z]\.?){2,3}| Football Club| Club de Fútbol"
    r"| Calcio| Futebol Clube| (?:18|19|0)\d\d?)+$"
)
_SPELLINGS = {
    "ization": "isation",
    "Center": "Centre",
    "Defense": "Defence",
    "Labor ": "Labour ",
    " & ": " and ",
}
_LEAST_TOWN = 4  # Tenfolds of people. A smaller one does not make a name doubtful.


def respellings(name: str) -> Iterator[str]:
    yield name
    for one, other in _SPELLINGS.items():
        if one in name or other in name:
            yield name.replace(one, other) if one in name else name.replace(other, one)


def short_key(word: str) -> int:
    return name_key(word) >> 32


def _keys(*roles: str) -> frozenset[int]:
    return frozenset(name_key(word) for role in roles for word in words_of("roles")[role])


class Judge:
    """`common` are the short keys of common words, and `bearers` counts people by name part."""

    def __init__(self, table: Table, common: Set[int], bearers: Mapping[int, int]) -> None:
        self._table, self._common, self._bearers = table, common, bearers
        self._suffixes = _keys("legal", "foreign_legal", "holding") | {name_key("&")}

    @classmethod
    def from_arrays(cls, table: Table, arrays: Mapping[str, NDArray[Any]]) -> Self:
        return cls(table, set(arrays["common"].tolist()), dict(arrays["bearers"].tolist()))

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "common": np.array(sorted(self._common), "<u4"),
            "bearers": np.array(sorted(self._bearers.items()), "<u4"),
        }

    def is_common(self, name: str) -> bool:
        """Whether it is made only of words that are also written in lower case."""
        return all(short_key(word) in self._common for word in _WORD.findall(name))

    def stem(self, name: str) -> str:
        """An organisation's name without "The" and its legal suffixes."""
        words = name.removeprefix("The ").removeprefix("the ").replace(",", " ").split()
        while len(words) > 1 and name_key(words[-1]) in self._suffixes:
            words.pop()
        return " ".join(words)

    def names(self, thing: Thing, in_news: Set[str] = frozenset()) -> Iterator[Name]:
        """The surest first. `in_news` are the names by which news is known to mean it."""
        usages = dict.fromkeys(sorted(in_news), Usage.IN_THE_NEWS)
        for text in (without_brackets(thing.title), without_brackets(thing.name)):
            usages.setdefault(text, Usage.MAIN_NAME)
        for text in thing.aliases:
            usages.setdefault(without_brackets(text), Usage.ALIAS)
        judge = self._person if thing.category == Category.HUMAN else self._body
        for text, usage in usages.items():
            if _LATIN.fullmatch(text) and text.count(" ") < _LONGEST_NAME and not text.islower():
                yield from judge(thing, text, usage)

    def _person(self, thing: Thing, text: str, usage: Usage) -> Iterator[Name]:
        words = text.split()
        if not words:
            return
        if len(words) == 1:
            if usage != Usage.ALIAS and (proof := self._mononym(thing, text)) is not None:
                yield Name(text, usage, proof)
            return
        if usage == Usage.ALIAS and set(words).isdisjoint(thing.name.split()):
            return
        first, last = (self._bearers.get(short_key(words[i]), 1) for i in (0, -1))
        doubt = (first * last > _RARE_NAME and len(words) == 2) + (first * last > _COMMON_NAME)
        doubt += (thing.is_past, usage == Usage.ALIAS).count(True)
        doubt -= (thing.fame >= _FAMOUS) + (thing.fame >= _WORLD_FAMOUS)
        yield from self._graded(thing, text, usage, doubt)
        if thing.fame >= _WELL_KNOWN and (plain := _INITIAL.sub("", text)) != text and " " in plain:
            yield from self._graded(thing, plain, Usage.ALIAS, max(doubt + 1, 1))

    @staticmethod
    def _graded(thing: Thing, text: str, usage: Usage, doubt: int) -> Iterator[Name]:
        if doubt < 0:
            yield Name(text, usage, Proof.NAME_ALONE)
        elif doubt == 0:
            yield Name(text, usage, Proof.NO_OBJECTION)
        elif thing.fields:
            both = doubt > 1 and (thing.country or doubt > 2)
            yield Name(text, usage, Proof.COUNTRY_AND_FIELD if both else Proof.ITS_FIELD)
        elif doubt == 1 and thing.country:
            yield Name(text, usage, Proof.ITS_COUNTRY)
        elif doubt == 1 and thing.fame >= _WELL_KNOWN and not thing.is_past:
            yield Name(text, usage, Proof.NO_OBJECTION)

    def _mononym(self, thing: Thing, text: str) -> Proof | None:
        if thing.fame < _FAMOUS or short_key(text) in self._bearers or len(text) < 4:
            return None
        if thing.fame >= _WORLD_FAMOUS and not self._is_word(text):
            return Proof.NO_OBJECTION
        return Proof.ITS_FIELD if thing.fields and not thing.is_past else None

    def _is_word(self, text: str) -> bool:
        return self.is_common(text) or self._is_place(text)

    def _is_place(self, text: str) -> bool:
        places = self._table.places_named(text)
        return any(fit <= Fit.OWN_NAME and size > _LEAST_TOWN for _, _, size, fit, _, _ in places)

    def _body(self, thing: Thing, text: str, usage: Usage) -> Iterator[Name]:
        for variant, its_usage, least in self._variants(thing, text, usage):
            company = (
                self._table.company_named(variant) if thing.category == Category.BODY else None
            )
            # A listed company's own rules decide on its names.
            if company and (company[1] == Need.NOTHING or company[0] == thing.cik):
                continue
            # Such as "Big Blue" and "Royal College".
            if usage == Usage.ALIAS and variant.count(" ") == 1 and self.is_common(variant):
                continue
            proof = self._proof(thing, variant, its_usage)
            if proof is not None and (least != Proof.HOME or thing.country):
                yield Name(variant, its_usage, max(proof, least))

    def _variants(
        self, thing: Thing, text: str, usage: Usage
    ) -> Iterator[tuple[str, Usage, Proof]]:
        """Each with the least proof that it needs."""
        texts = [text.removeprefix("the ")]
        if thing.category == Category.BODY:
            texts.append(self.stem(text))
        elif text.endswith(" River"):
            texts.append(f"River {text.removesuffix(' River')}")
        elif text.startswith("Mount "):
            texts.append(f"Mt {text.removeprefix('Mount ')}")
        for each in dict.fromkeys(spelling for text in texts for spelling in respellings(text)):
            yield each, usage, Proof.NAME_ALONE
            if thing.fields == _FOOTBALL and (bare := _CLUB_WORDS.sub("", each)) != each:
                yield bare, Usage.ALIAS, Proof.ITS_FIELD
            elif usage != Usage.ALIAS and thing.category == Category.BODY:
                yield from ((name, Usage.ALIAS, Proof.HOME) for name in self._at_home(thing, each))

    def _at_home(self, thing: Thing, text: str) -> Iterator[str]:
        """What its own country calls the Supreme Court of India, or the Indian Army."""
        owner, _, rest = text.replace("United States ", "US ").partition(" ")
        if self._table.country_named(owner) == thing.country != "" and (
            rest in _SERVICES or (" " in rest and _INSTITUTION.search(rest))
        ):
            yield (text := rest)
        elif (found := _OF_COUNTRY.fullmatch(text)) and (
            self._table.country_named(found[2]) == thing.country != ""
            and _INSTITUTION.search(found[1])
        ):
            yield (text := found[1])
        if found := _OF_MINISTRY.fullmatch(text):
            yield f"{found[2]} {found[1]}"

    def _proof(self, thing: Thing, text: str, usage: Usage) -> Proof | None:
        fame = thing.fame // (1 + (usage == Usage.ALIAS) + 2 * thing.is_past)
        if thing.category == Category.FEATURE and "(" in thing.title:
            return None  # A better known one has the name, and the table may lack it.
        if usage == Usage.ALIAS and thing.fields != _FOOTBALL and self._is_place(text):
            return None
        if " " not in text:
            letters = text.replace(".", "")
            if len(letters) <= _LONGEST_ACRONYM and sum(map(str.isupper, letters)) > 1:
                return self._acronym(thing, letters, usage, fame)
            return self._one_word(thing, text, usage, fame)
        if thing.fields == _FOOTBALL and usage == Usage.ALIAS and self._is_word(text):
            return Proof.COUNTRY_AND_FIELD if thing.fame >= _WELL_KNOWN else None
        is_generic = self.is_common(text)
        if thing.category == Category.FEATURE and not is_generic:
            return Proof.NO_OBJECTION if fame >= _WELL_KNOWN else self._local(thing)
        if not is_generic:
            if fame >= _KNOWN or (text.count(" ") > 1 and not thing.is_past):
                return Proof.NO_OBJECTION
            return self._local(thing) or (Proof.ITS_FIELD if thing.fields else None)
        # Wikipedia gives a plain title to the thing that a name usually means.
        is_usual = self.stem(thing.title) == self.stem(text) or (
            not thing.title and usage == Usage.MAIN_NAME
        )
        if _INSTITUTION.search(text) and not _WORLDWIDE.search(text):
            if thing.is_past or not thing.country:
                return None
            return Proof.ITS_COUNTRY if is_usual and fame >= _WELL_KNOWN else Proof.HOME
        if fame >= _WELL_KNOWN and (is_usual or usage == Usage.IN_THE_NEWS or not thing.country):
            return Proof.NO_OBJECTION
        if text.count(" ") > 1 and fame >= _KNOWN:
            return self._local(thing) or Proof.NO_OBJECTION
        return Proof.HOME if thing.country and not thing.is_past else None

    @staticmethod
    def _local(thing: Thing) -> Proof | None:
        return Proof.ITS_COUNTRY if thing.country else None

    def _acronym(self, thing: Thing, letters: str, usage: Usage, fame: int) -> Proof | None:
        if len(letters) < 3 or thing.is_past:
            return None
        is_own = name_key(letters) in (name_key(thing.name), name_key(thing.title))
        if usage != Usage.ALIAS and fame >= _FAMOUS and is_own:
            return Proof.NO_OBJECTION
        if usage == Usage.ALIAS and fame < _KNOWN:
            return None
        if thing.country:
            return Proof.HOME
        return Proof.NO_OBJECTION if len(letters) > 3 and fame >= _WELL_KNOWN else None

    def _one_word(self, thing: Thing, text: str, usage: Usage, fame: int) -> Proof | None:
        is_word = self._is_word(text) or self._bearers.get(short_key(text), 0) > 9 or len(text) < 4
        if thing.category == Category.FEATURE:
            if self.is_common(text) or len(text) < 4:
                return None
            return Proof.NO_OBJECTION if fame >= _WELL_KNOWN else self._local(thing)
        if not is_word:
            if fame >= _WELL_KNOWN or (fame >= _KNOWN and len(text) > 6):
                return Proof.NO_OBJECTION
            return Proof.HOME if thing.country and usage != Usage.ALIAS else self._in_field(thing)
        if usage == Usage.IN_THE_NEWS and self.is_common(text) and _INSTITUTION.search(text):
            return Proof.HOME if thing.country else None
        return Proof.COUNTRY_AND_FIELD if fame >= _WELL_KNOWN and self._in_field(thing) else None

    @staticmethod
    def _in_field(thing: Thing) -> Proof | None:
        return Proof.COUNTRY_AND_FIELD if thing.fields and thing.country else None
