"""The largest lists of people and organisations, from the tables that linking also uses."""

import csv
import re
from functools import cache

from recipes.sources import Data
from speedread.training.corpus import read_text

GROUPS = {
    "people": ("PER", ["day-pages-people", "wikidata-famous-people"]),
    "bodies": ("ORG", ["ror", "party-facts"]),
    "brands": ("ORG", ["wikidata-organisations", "name-suggestion-index"]),
    "clubs": ("ORG", ["reep-clubs"]),
}
_QUALIFIER = re.compile(r"(,| \().*")
_LATIN_NAME = re.compile(r"(?=.*[A-ZÀ-Þ])[ -~À-ɏ’]{2,60}")
# Someone who died before this is seldom in the news.
_OLD = re.compile(r"died (\d{1,3}|1[0-8]\d\d)\b")


@cache
def listed(data: Data, group: str) -> list[str]:
    label, tables = GROUPS[group]
    names = {
        _QUALIFIER.sub("", row["name"])
        for table in tables
        for row in csv.DictReader(
            read_text(data / f"identities/{table}/entities.tsv.xz").split("\n"),
            delimiter="\t",
            quoting=csv.QUOTE_NONE,
        )
        if row["type"] == label and not _OLD.search(row["description"] or "")
    }
    return sorted(filter(_LATIN_NAME.fullmatch, names))
