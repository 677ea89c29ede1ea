"""The data folder's lists of names, as facts about stems and as known phrases."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from recipes.lexicon import identities
from recipes.sources import Data
from speedread.engines.window import _features
from speedread.text import Tokenizer, split_compounds
from speedread.training.casing import headline
from speedread.training.corpus import json_records, read_text
from speedread.training.knowledge import commonest_first

# Phrase kinds. The engine has room for eight, and the last four are the labels of name_table.py.
_PLACE, _ORGANISATION, _EVENT, _ROLE = range(4)
_PERSON = 7

# Each group's phrase kind, and its files under gazetteers/ or its group of identities.
_GROUPS = {
    "first names": (
        None,
        "first-names/*male.txt freebase/firstname.5k gate-annie/person_*male.lst */*forenames*",
    ),
    "common surnames": (None, "freebase/lastname.5000 illinois/known_name* */*-surnames*"),
    "surnames": (None, "freebase/people.person.lastnames*"),
    "towns": (_PLACE, "geonames/cities1000*"),
    "cities": (_PLACE, "gate-annie/city.lst illinois/known_place.lst"),
    "regions": (
        _PLACE,
        "countries/*.jsonl freebase/location.country gate-annie/country.lst geonames/us_states.txt "
        "gate-annie/province.lst gate-annie/region.lst illinois/known_country.lst "
        "illinois/known_state.lst",
    ),
    "places": (_PLACE, "illinois/WikiLocations*"),
    "organisations": (_ORGANISATION, "illinois/WikiOrganizations*"),
    "teams": (_ORGANISATION, "freebase/sports.sports_team"),
    "companies": (
        _ORGANISATION,
        "gate-annie/company.lst us-companies/*.tsv illinois/known_corporations.lst "
        "freebase/business.* freebase/venture* freebase/automotive.make",
    ),
    "institutions": (
        _ORGANISATION,
        "freebase/government.* freebase/education.* freebase/book.newspaper freebase/tv.* "
        "gate-annie/government.lst gate-annie/organization.lst italian/it-ORG*",
    ),
    "events": (_EVENT, "freebase/award.award freebase/time.* freebase/sports.sports_league"),
    "demonyms": (_EVENT, "gate-annie/country_adj.lst illinois/known_nationalities.lst"),
    "roles": (_ROLE, "gate-annie/jobtitles.lst gate-annie/title* illinois/known_title.lst"),
    "people": (_PERSON, "people"),
    "bodies": (_ORGANISATION, "bodies"),
    "brands": (_ORGANISATION, "brands"),
    "clubs": (_ORGANISATION, "clubs"),
}
_LONG_NAMES = {
    "LOC": ["illinois/WikiLocations.lst*", "geonames/cities1000*"],
    "MISC": [
        "freebase/award.award",
        "freebase/time.recurring_event",
        "freebase/sports.sports_league",
    ],
    "ORG": [
        "illinois/WikiOrganizations.lst*",
        "freebase/government.*",
        "freebase/education.* freebase/sports.sports_team",
        "us-companies/*.tsv",
        "freebase/book.newspaper freebase/tv.* freebase/venture*",
        "gate-annie/company.lst",
        "bodies",
        "brands",
    ],
    "PER": ["people", "people"],
}
_SURNAMES = [_GROUPS["surnames"][1], _GROUPS["common surnames"][1]]
_NAME_WORDS = {
    "U-LOC": ["geonames/cities1000*", "gate-annie/city.lst gate-annie/province.lst"],
    "U-ORG": [
        "freebase/sports.sports_team",
        "gate-annie/company.lst freebase/venture* illinois/WikiOrganizations.lst*",
        "brands",
    ],
    "B-PER": ["first-names/*male.txt */*forenames*"],
    "I-PER": _SURNAMES,
    "L-PER": _SURNAMES,
    "U-PER": _SURNAMES,
}
# One capitalised word, perhaps beside initials such as a club's "F.C.".
_NAME_WORD = re.compile(r"(?:[A-Z.]{2,} )?([A-Z][a-z]{2,})(?: [A-Z.]{2,})?")
_LONG_NAME = re.compile(r"(?!List )[^\W\d]\S*( \S+){1,7}")
_TOWNS = "gazetteers/geonames/cities1000.tsv.xz"
_NEWS_COUNTRIES = ("US", "GB", "CA", "AU", "DE", "ES", "IT", "NL", "FR", "PT")
_COUNTRY_NAMES = ("name", "official", "deu", "spa", "nld", "ita", "fra", "por")
# What follows a name to tell it from its namesakes, or a company's to name its shares.
_QUALIFIER = re.compile(r"(,| \(| Class [A-C]| Common | Ordinary | American Depos).*")


@dataclass(frozen=True)
class Gazetteers:
    stems: NDArray[np.uint64]
    """Sorted."""
    counts: NDArray[np.int32]
    """For each stem and group: the names that it is, that it begins, and that it continues."""
    phrases: list[tuple[NDArray[np.uint64], int]]

    def most_listed(self, chosen: NDArray[np.bool_]) -> NDArray[np.uint64]:
        stems = self.stems[chosen]
        return stems[commonest_first(stems, self.counts[chosen].sum(1))]

    def with_phrases_of(self, stems: NDArray[np.uint64]) -> "Gazetteers":
        """Without the phrases that hold any other word, which are too rare to earn their room."""
        common = set(stems.tolist())
        kept = [phrase for phrase in self.phrases if common.issuperset(phrase[0].tolist())]
        return replace(self, phrases=kept)


def read_gazetteers(data: Data, language: str) -> Gazetteers:
    """A name with a hyphen is listed twice: whole, and in parts."""
    tokenizer = Tokenizer(language)
    stems, columns, phrases = [], [], []
    for number, (kind, patterns) in enumerate(_GROUPS.values()):
        names = list(map(tokenizer, _listed(data, patterns)))
        names += [finer for name in names if (finer := split_compounds(name)) is not name]
        for name in names:
            words = _features.keys_of(name)[:, _features.STEM_KEY].copy()
            if len(words) == 1:
                columns.append(3 * number)
            elif len(words):
                columns += [3 * number + 1] + [3 * number + 2] * (len(words) - 1)
                if kind is not None:
                    phrases.append((words, kind))
            stems.append(words)
    distinct, rows = np.unique(np.concatenate(stems), return_inverse=True)
    counts = np.zeros((len(distinct), 3 * len(_GROUPS)), np.int32)
    np.add.at(counts, (rows, np.array(columns)), 1)
    return Gazetteers(distinct, counts, phrases)


def long_names(data: Data) -> dict[str, list[list[str]]]:
    """For each label, lists of names of several words, cased as running text has them."""

    def cased(name: str) -> str:
        return " ".join(map(headline, name.split())) if name.islower() else name

    return {
        label: [
            [cased(name) for name in _listed(data, patterns) if _LONG_NAME.fullmatch(name)]
            for patterns in lists
        ]
        for label, lists in _LONG_NAMES.items()
    }


def name_words(data: Data) -> dict[str, list[list[str]]]:
    """For some tags, lists of single words that can have them."""

    def words(patterns: str) -> list[str]:
        return [found[1] for found in map(_NAME_WORD.fullmatch, _listed(data, patterns)) if found]

    found = {tag: list(filter(None, map(words, lists))) for tag, lists in _NAME_WORDS.items()}
    people = [name.split() for name in identities.listed(data, "people") if " " in name]
    for tag in ("B-PER", "I-PER", "L-PER", "U-PER"):
        ends = {name[0 if tag == "B-PER" else -1] for name in people}
        found[tag].append(sorted(filter(_NAME_WORD.fullmatch, ends)))
    return found


def countries(data: Data) -> set[str]:
    return set(_listed(data, "countries/*.jsonl"))


def large_towns(data: Data) -> list[str]:
    """In the countries of the models' languages, the middling ones too."""
    rows = (line.split("\t") for line in read_text(data / _TOWNS).splitlines())
    return [
        name
        for name, country, people, *_ in rows
        if int(people) > (40_000 if country in _NEWS_COUNTRIES else 500_000)
    ]


@cache
def _listed(data: Data, patterns: str) -> list[str]:
    """The names in those of the files that are among the model's sources."""
    if patterns in identities.GROUPS:
        return identities.listed(data, patterns)
    paths = [data / file for each in patterns.split() for file in data.files(f"gazetteers/{each}")]
    names = {_QUALIFIER.sub("", name) for path in paths for name in _names(path)}
    return sorted({re.sub("^[Tt]he ", "", name) for name in names})


def _names(path: Path) -> Iterator[str]:
    text = read_text(path)
    if path.suffix == ".jsonl":
        for _, country in json_records(path, text):
            yield from filter(None, map(country.get, _COUNTRY_NAMES))
    elif path.suffix == ".csv":
        yield from (row["Romanized Name"] for row in csv.DictReader(text.splitlines()))
    else:
        column = 1 if path.name == "listed.tsv" else 0
        yield from (
            line.split("\t")[column].removeprefix("ORG ") for line in text.split("\n") if line
        )
