"""The currencies' names, signs and countries."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from babel import Locale
from babel.core import get_global
from babel.numbers import get_currency_name, get_territory_currencies

# A class of words, a value, and a word that has it.
Row = tuple[str, str, str]

_SHORTEST_CERTAIN = 5


class Currencies:
    def __init__(self, choices: dict[str, Any]) -> None:
        self._choices = choices
        self._countries: dict[str, list[str]] = defaultdict(list)
        for country in get_global("territory_currencies"):
            for code in get_territory_currencies(country, choices["day"]):
                self._countries[code].append(country)
        self._current = sorted(self._countries)
        self._codes = sorted({*self._current, *choices["former"].split()})
        by_noun = defaultdict(list)
        for code in self._current:
            noun = self._noun("en", _plain(get_currency_name(code, 1, "en")))
            by_noun[choices["alike"].get(noun, noun)].append(code)
        # Currencies that share their noun, such as the pesos.
        self.families = {noun: codes for noun, codes in sorted(by_noun.items()) if len(codes) > 1}
        self._family_of = {code: noun for noun, codes in self.families.items() for code in codes}

    def codes(self) -> Iterator[Row]:
        doubtful = self._choices["doubtful_codes"].split()
        for code in self._codes:
            yield "rare_code" if code in doubtful else "code", code, code

    def signs(self, locales: Iterable[Locale]) -> Iterator[Row]:
        """Those that have a currency's sign in them, and that stand for one currency everywhere."""
        meanings = defaultdict(set)
        for locale in locales:
            for code, sign in locale.currency_symbols.items():
                if code in self._current and re.search(r"[$£¥₠-₿฿]", sign):
                    meanings[sign].add(code)
        for sign, codes in meanings.items():
            if len(codes) == 1:
                yield "sign_of", min(codes), sign

    def names(self, language: str, locales: list[Locale]) -> Iterator[Row]:
        """Full names, and their nouns alone: "Swiss francs" is CHF, and "francs" a family."""
        meanings, nouns = defaultdict(set), defaultdict(set)
        for code in self._codes:
            for name in _names(code, locales):
                noun = self._noun(language, name)
                nouns[noun].add(code)
                if noun != name:
                    meanings[name].add(code)
        for name, codes in meanings.items():
            yield "currency", self._unit_for(codes), name
        doubtful, certain = (self._choices[key].split() for key in ("doubtful", "certain"))
        for noun, codes in nouns.items():
            is_rare = noun in doubtful or (len(noun) < _SHORTEST_CERTAIN and noun not in certain)
            # Where currencies share only a word such as "new", that is no noun.
            if len(noun) > 2 and not (is_rare and self._unit_for(codes) == "none"):
                yield "rare_currency" if is_rare else "currency", self._unit_for(codes), noun

    def hints(self, language: str, locales: list[Locale]) -> Iterator[tuple[str, str]]:
        """Words that point to one member of a family: its country, and its name's adjective."""
        found = set()
        for code in self._current:
            for country in self._countries[code]:
                if country == code[:2]:
                    found |= {(code, word) for word in locales[0].territories[country].split()}
            for name in _names(code, locales):
                found |= {
                    (code, word) for word in name.split() if word != self._noun(language, name)
                }
        uses = Counter(word.lower() for _, word in {(code, word.lower()) for code, word in found})
        for code, word in found:
            tells = (
                uses[word.lower()] == 1 and word.lower() not in self._choices["no_hints"].split()
            )
            if self._family_of.get(code) == "dollar" and code != "USD":
                tells &= language in self._choices["local_dollars"].split()
            if code in self._family_of and tells and len(word) > 3:
                yield code, word.capitalize() if language == "en" else word

    def _noun(self, language: str, name: str) -> str:
        words: list[str] = re.split(r"[ -]", name)
        return words[0] if language in self._choices["noun_first"].split() else words[-1]

    def _unit_for(self, codes: set[str]) -> str:
        codes = codes.intersection(self._current) or codes
        if len(codes) == 1:
            return min(codes)
        families = Counter(self._family_of.get(code, "none") for code in sorted(codes))
        family: str = families.most_common(1)[0][0]
        return family


def _names(code: str, locales: list[Locale]) -> set[str]:
    names = {get_currency_name(code, count, each) for each in locales for count in (None, 1, 2)}
    return {_plain(name) for name in names if name != code}


def _plain(name: str) -> str:
    return " ".join(re.sub(r"\(.*?\)", "", name).lower().split())
