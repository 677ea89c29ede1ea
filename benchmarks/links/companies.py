"""Companies, on the model-labelled mentions of companies.csv.

The sample `linked` is 300 mentions that had an id, at most five of a company. The sample `listed`
is every listed company among 900 random organisations. An empty id means no listed company.
"""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from speedread import Tagger
from speedread.training.corpus import read_raw_texts


def rows(tagger: Tagger, data: Path) -> Iterator[tuple[str, str]]:
    @cache
    def texts(corpus: str) -> list[str]:
        return list(read_raw_texts(data / f"{corpus}.jsonl.xz"))

    pairs: dict[str, list[tuple[str | None, str]]] = {"linked": [], "listed": []}
    with Path(__file__).with_name("companies.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            entities = tagger(texts(row["corpus"])[int(row["article"])]).entities
            start, end = int(row["start"]), int(row["end"])
            ids = [each.id or "" for each in entities if each.start < end and start < each.end]
            found = next((id for id in ids if id.startswith("cik:")), None)
            pairs[row["sample"]].append((found, row["id"]))
    linked = [found == right for found, right in pairs["linked"] if found]
    listed = [found == right for found, right in pairs["listed"]]
    yield "Linked companies that are right", _share(linked)
    yield "Listed companies that are linked", _share(listed)


def _share(verdicts: list[bool]) -> str:
    return f"{sum(verdicts) / len(verdicts):.1%} ({sum(verdicts)} of {len(verdicts)})"
