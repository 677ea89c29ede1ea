"""Generated text in the forms that corpora lack: datelines, bylines, lists, scores, headlines.

A language's TOML file has `templates` and the lists that fill them. `{city}` draws from a list,
`{CITY}` does so in capitals, and a draw from `[words]` is itself a template. `{surname}` repeats
the last person's.
"""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Any

from recipes import gazetteers
from recipes.labelled import Name, read_names
from recipes.name_table import genitive
from speedread.text import Tokenizer
from speedread.training.example import Example, Span

_SLOT = re.compile(r"\{(\w+)\}")
# Slots that draw from the table of names, by label and kind.
_TABLED = {
    "org": ("ORG", None),
    "place": ("LOC", None),
    **{kind: ("MISC", kind) for kind in ("group", "event", "product", "work")},
}


class Forms:
    def __init__(self, data: Path, language: str) -> None:
        self._tokenizer = Tokenizer(language)
        shared, own = _read("shared"), _read(language)
        self._templates: list[str] = own["templates"]
        self._words = {
            slot: _items(each) for slot, each in (shared["words"] | own["words"]).items()
        }
        table = read_names(language)
        self._names = {
            slot: [name for name in table if name[1:] == meaning]
            for slot, meaning in _TABLED.items()
        }
        self._names["city"] = [Name(each, "LOC", None) for each in gazetteers.large_towns(data)]
        for label in ("ORG", "LOC"):
            for slot, listed in (shared.get(label, {}) | own.get(label, {})).items():
                self._names[slot] = [Name(each, label, None) for each in _items(listed)]
        self._people = [name.text for name in table if name.label == "PER" and " " in name.text]
        self._name_words = gazetteers.name_words(data)

    def generate(self, random: Random) -> Example:
        draft = _Draft()
        self._fill(random.choice(self._templates), draft, random)
        return Example(self._tokenizer(draft.text), draft.spans, draft.kinds).with_split_compounds()

    def _fill(self, template: str, draft: "_Draft", random: Random) -> None:
        for number, part in enumerate(_SLOT.split(template)):
            if number % 2 == 0:
                draft.text += part
            elif part in self._words:
                self._fill(random.choice(self._words[part]), draft, random)
            else:
                name = self._draw(part.lower(), draft, random)
                draft.add(name._replace(text=name.text.upper()) if part.isupper() else name)

    def _draw(self, slot: str, draft: "_Draft", random: Random) -> Name:
        if slot.endswith("_genitive"):
            name = self._draw(slot.removesuffix("_genitive"), draft, random)
            return name._replace(text=genitive(name.text))
        if slot == "person" or (slot == "surname" and not draft.person):
            draft.person = self._person(random)
        if slot in ("person", "surname"):
            return Name(draft.person if slot == "person" else draft.person.split()[-1], "PER", None)
        return random.choice(self._names[slot])

    def _person(self, random: Random) -> str:
        if random.random() < 0.3:
            return random.choice(self._people)
        first, last = (
            random.choice(random.choice(self._name_words[t])) for t in ("B-PER", "L-PER")
        )
        return f"{first} {last}"


class _Draft:
    def __init__(self) -> None:
        self.text = self.person = ""
        self.spans: list[Span] = []
        self.kinds: dict[Span, str] = {}

    def add(self, name: Name) -> None:
        self.spans.append(Span(len(self.text), len(self.text) + len(name.text), name.label))
        self.text += name.text
        if name.kind:
            self.kinds[self.spans[-1]] = name.kind


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def _items(listed: str) -> Sequence[str]:
    return [item.strip(" \n").replace("¶", "\n") for item in listed.split("|")]
