"""What the editors of Wikipedia's Current events link, and by which names."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import speedread
from speedread.entities.links._things import Category
from speedread.entities.links.building.descriptions import Describer
from speedread.entities.links.building.things import Thing, without_brackets
from speedread.training.corpus import json_records, read_text

_CATEGORIES = {"PER": Category.HUMAN, "ORG": Category.BODY, "LOC": Category.FEATURE}
_WORDS_BEFORE = 4
_OFTEN = 3
_CHIEF_LEVEL = 4
_USUAL = 0.6  # The share of a thing's items that must name a country, for that to be its own.


@dataclass
class Linked:
    """One title, and what stands in and around its links."""

    title: str
    links: int = 0
    names: Counter[str] = field(default_factory=Counter)
    labels: Counter[str] = field(default_factory=Counter)
    countries: Counter[str] = field(default_factory=Counter)
    words_before: list[str] = field(default_factory=list)

    def thing(self, describer: Describer) -> Thing | None:
        """None if it is no person, organisation or place."""
        if not self.labels or self.labels.most_common(1)[0][0] not in _CATEGORIES:
            return None
        category = _CATEGORIES[self.labels.most_common(1)[0][0]]
        name = without_brackets(self.title)
        thing = Thing(category, name, self.title, fame=self.fame)
        if category == Category.HUMAN:
            thing.fields = describer.fields(" ".join([*self.words_before, self.title[len(name) :]]))
            thing.country = describer.country(self.title[len(name) :])
        else:
            thing.country = describer.country(self.title[len(name) :]) or describer.country(name)
        for country, count in self.countries.most_common(1):
            is_usual = count >= _USUAL * self.links
            thing.country = thing.country or (country if is_usual else "")
        return thing

    @property
    def fame(self) -> int:
        return min(16 + 6 * self.names.total(), 127)


def read_links(folder: Path, describer: Describer) -> list[Linked]:
    """The titles, the most linked first. A model says what kind of name each link's words are."""
    tagger = speedread.load("en-open")
    found: dict[str, Linked] = {}
    path = folder / "current-events-links" / "items.jsonl.xz"
    for _, item in json_records(path, read_text(path)):
        text = item["text"]
        entities = tagger(text).entities
        labels = {(each.start, each.end): each.label for each in entities}
        named = (describer.country(each.text) for each in entities if each.label in ("LOC", "MISC"))
        countries = sorted(set(named) - {""})
        for start, end, title in item["links"]:
            linked = found.setdefault(title, Linked(title))
            linked.links += 1
            linked.countries.update(countries)
            label = labels.get((start, end))
            # Only a link that spells its title out shows what the title is.
            if text[start:end] == without_brackets(title) or _is_part(text[start:end], title):
                linked.labels[label or ""] += 1 if label is None else 2
            if label in _CATEGORIES:
                linked.names[text[start:end]] += 1
                linked.words_before += text[:start].split()[-_WORDS_BEFORE:]
    return sorted(found.values(), key=lambda each: (-each.names.total(), each.title))


def well_known_places(folder: Path) -> set[str]:
    """The titles that news links often, or that Wikipedia counts among its chief cities."""
    path = folder / "current-events-links" / "items.jsonl.xz"
    items = json_records(path, read_text(path))
    links = Counter(title for _, item in items for _, _, title in item["links"])
    titles = {title for title, count in links.items() if count >= _OFTEN}
    for line in read_text(folder / "vital-articles" / "entities.tsv.xz").splitlines():
        _, title, *_, level, topic = line.split("\t")
        if topic == "Cities" and int(level) <= _CHIEF_LEVEL:
            titles.add(title)
    return titles


def _is_part(words: str, title: str) -> bool:
    """Whether they are most of the title, as "Supreme Court" of "Supreme Court of India"."""
    return " " in words and (title.startswith(f"{words} of ") or title.endswith(words))
