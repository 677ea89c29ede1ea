"""How many names get an id, and how many of those ids are right.

samples.csv has mentions that had an id, drawn at random from the unseen news with at most five of
one thing, and a model's verdict on each. A mention that now has another id, or none, is left out.
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import speedread
from benchmarks.links.news import article, unseen
from speedread import Tagger
from speedread.entities._spelling import name_key
from speedread.entities.links.building.things import without_brackets
from speedread.training.corpus import json_records, read_text

_NEWS = {"world": "world news", "2024": "US and UK news of 2024", "de": "German", "fr": "French"}
_SAMPLES = {
    "en-PER": "People in English",
    "en-ORG": "Organisations in English",
    "en-LOC": "Places in world news",
    "de-PER": "People in German",
    "de-ORG": "Organisations in German",
    "fr-PER": "People in French",
    "fr-ORG": "Organisations in French",
}
_GOLD = {"gold-aida-conll-test": "AIDA-CoNLL test", "gold-msnbc-updated": "MSNBC"}


def rows(tagger: Tagger, data: Path) -> Iterator[tuple[str, str]]:
    taggers = {"en": tagger, **{each: speedread.load(each, link=True) for each in ("de", "fr")}}
    for name, title in _NEWS.items():
        yield f"Mentions with an id, in {title}", coverage(taggers.get(name, tagger), data, name)
    yield from sample_rows(taggers, data)
    for folder, title in _GOLD.items():
        yield f"People and organisations in {title}", gold_scores(tagger, data, folder)


def coverage(tagger: Tagger, data: Path, name: str) -> str:
    counts: Counter[tuple[str, bool]] = Counter()
    for corpus, number in unseen(data, name):
        entities = tagger(article(data, corpus, number)).entities
        counts.update((each.label, each.id is not None) for each in entities)
    return ", ".join(
        f"`{label}` {counts[label, True] / (counts[label, True] + counts[label, False]):.1%}"
        for label in ("PER", "ORG", "LOC")
    )


def sample_rows(taggers: dict[str, Tagger], data: Path) -> Iterator[tuple[str, str]]:
    verdicts = defaultdict(list)
    with Path(__file__).with_name("samples.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            doc = taggers[row["sample"][:2]](article(data, row["corpus"], int(row["article"])))
            start, end = int(row["start"]), int(row["end"])
            if any(e.id == row["id"] and e.start < end and start < e.end for e in doc.entities):
                verdicts[row["sample"]].append(row["is_right"] == "1")
    for sample, title in _SAMPLES.items():
        if found := verdicts[sample]:
            share = f"{sum(found) / len(found):.1%} ({sum(found)} of {len(found)})"
            yield f"{title}: ids that are right", share


def gold_scores(tagger: Tagger, data: Path, folder: str) -> str:
    """Over the gold mentions that are found as PER or ORG. An id for an unknown thing is wrong."""
    path = data / "identities" / folder / "articles.jsonl.xz"
    right = linked = known = 0
    for _, record in json_records(path, read_text(path)):
        doc = tagger(record["text"])
        ids = {(e.start, e.end): e.id for e in doc.entities if e.label in ("PER", "ORG")}
        facts = {subject.id: subject.facts for subject in doc.subjects}
        for gold in {tuple(each["span"]): each for each in record["labels"]}.values():
            if (span := tuple(gold["span"])) in ids:
                known += gold["entity_id"].startswith("Q")
                linked += ids[span] is not None
                right += ids[span] is not None and _is_same(dict(facts[ids[span]]), gold)
    return f"precision {right / linked:.3f}, recall {right / known:.3f}"


def _is_same(facts: dict[str, Any], gold: dict[str, Any]) -> bool:
    """By number where the table has one, and otherwise by title."""
    if "wikidata" in facts or not gold["entity_id"].startswith("Q"):
        return bool(facts.get("wikidata") == gold["entity_id"])
    return name_key(without_brackets(facts.get("wikipedia", ""))) == name_key(gold["name"])
