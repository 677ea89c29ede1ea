"""Places, on the second half of each corpus. The weights were chosen on the first."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from speedread import Tagger
from speedread.training.corpus import json_records, read_text

_CORPORA = {"lgl": "LGL", "geowebnews": "GeoWebNews"}
_NEAR_ENOUGH_KM = 161
_EARTH_DIAMETER_KM = 12_742


def rows(tagger: Tagger, data: Path) -> Iterator[tuple[str, str]]:
    for corpus, title in _CORPORA.items():
        path = data / "toponyms" / f"{corpus}.jsonl.xz"
        articles = [record for _, record in json_records(path, read_text(path))]
        found = [each for one in articles[len(articles) // 2 :] for each in _verdicts(tagger, one)]
        right, linked = found.count(True), len(found) - found.count(None)
        yield (
            f"Places in {title}, {len(found):,} mentions",
            f"precision {right / linked:.3f}, recall {right / len(found):.3f}",
        )


def _verdicts(tagger: Tagger, article: dict[str, Any]) -> Iterator[bool | None]:
    """For each gold place that is found as LOC: whether its id is right, or None if it has none."""
    doc = tagger(article["text"])
    ids = {(each.start, each.end): each.id for each in doc.entities if each.label == "LOC"}
    # The gold has only GeoNames' numbers, so any other id counts as none.
    ids = {span: id if id and id.startswith("geonames:") else None for span, id in ids.items()}
    facts = {subject.id: subject.facts for subject in doc.subjects}
    for gold in article["places"]:
        if (span := (gold["start"], gold["end"])) in ids:
            id = ids[span]
            yield id and (
                id == f"geonames:{gold['geonames']}"
                or _kilometres(facts[id], gold) <= _NEAR_ENOUGH_KM
            )


def _kilometres(*places: Mapping[str, Any]) -> float:
    (north, east), (other_north, other_east) = (
        (math.radians(each["latitude"]), math.radians(each["longitude"])) for each in places
    )
    haversine = (
        math.sin((north - other_north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    )
    return _EARTH_DIAMETER_KM * math.asin(min(1, math.sqrt(haversine)))
