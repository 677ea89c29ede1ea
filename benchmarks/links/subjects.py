"""How often the top subject of an article's text is named in its title, which is withheld."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from speedread import Tagger
from speedread.training.corpus import json_records, read_text


def rows(tagger: Tagger, data: Path) -> Iterator[tuple[str, str]]:
    path = data / "raw-realtimeqa" / "2024.jsonl.xz"
    articles = salient = frequent = 0
    for _, article in json_records(path, read_text(path)):
        doc = tagger(f"\n\n{article['text']}")
        if not doc.subjects or not article["title"]:
            continue
        things = [entity.id or (entity.name, entity.label) for entity in doc.entities]
        spellings = defaultdict(set)
        for thing, entity in zip(things, doc.entities, strict=True):
            spellings[thing].add(entity.text)
        top = doc.subjects[0]
        articles += 1
        salient += _is_named(spellings[top.id or (top.name, top.label)], article["title"])
        frequent += _is_named(spellings[Counter(things).most_common(1)[0][0]], article["title"])
    yield f"The top subject is in the withheld title, of {articles:,}", f"{salient / articles:.1%}"
    yield "The most frequent entity is in it", f"{frequent / articles:.1%}"


def _is_named(spellings: set[str], title: str) -> bool:
    pattern = "|".join(map(re.escape, spellings))
    return re.search(rf"(?<!\w)(?:{pattern})(?!\w)", title, re.IGNORECASE) is not None
