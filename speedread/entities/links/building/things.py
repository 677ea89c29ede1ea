"""A thing as its sources describe it, and the names that go into a table for it."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from speedread.entities.links._things import Category, Proof, Usage

_BRACKETS = re.compile(r"\s*\([^()]*\)$")


@dataclass(eq=False)
class Thing:
    category: Category
    name: str
    title: str = ""  # Of its English Wikipedia article.
    item: int = 0  # Its number at Wikidata.
    aliases: list[str] = field(default_factory=list)
    fields: int = 0  # A bit for each of `FIELDS`.
    country: str = ""
    fame: int = 0  # The number of its sitelinks, or an estimate.
    is_past: bool = False  # It died or closed long ago.
    cik: int = 0
    geonames: int = 0


class Name(NamedTuple):
    text: str
    usage: Usage
    proof: Proof


def without_brackets(title: str) -> str:
    return _BRACKETS.sub("", title)
