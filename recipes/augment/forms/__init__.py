"""Generated text in the forms that corpora lack: datelines, bylines, lists, scores, headlines.

A language's TOML file has `templates` and the lists that fill them. `{city}` draws from a list,
`{CITY}` does so in capitals, and a draw from `[words]` is itself a template. `{surname}` repeats
the last person's, `{body}` is an organisation with a long name, and `{initials}` are that one's.
"""

import re
import tomllib
from collections.abc import Sequence
from random import Random
from typing import Any

from recipes.corpora.labelled import Name, read_names
from recipes.lexicon import gazetteers, identities
from recipes.lexicon.name_table import genitive
from recipes.lexicon.open_names import is_held
from recipes.sources import Data
from speedread.text import Tokenizer
from speedread.training.example import Example, Span

SLOT = re.compile(r"\{(\w+)\}")
_LONG_NAME = re.compile(r"[A-Z][a-z]+( (of |for |and )?[A-Z][a-z]+){2,4}")
_ONE_WORD = re.compile(r"[A-Z][A-Za-z]{3,}")
_PARTICLES = ("de", "van", "van der", "von", "da", "dos", "bin", "el", "De", "Van", "Al", "Di")
# Slots that draw from the table of names, by label and kind.
_TABLED = {
    "org": ("ORG", None),
    "place": ("LOC", None),
    **{kind: ("MISC", kind) for kind in ("group", "event", "product", "work")},
}


class Forms:
    def __init__(self, data: Data, language: str) -> None:
        self._tokenizer = Tokenizer(language)
        shared, own = read_forms(data, "shared"), read_forms(data, language)
        self._templates: list[str] = own["templates"]
        self._words = {slot: items(each) for slot, each in (shared["words"] | own["words"]).items()}
        table = read_names(data, language)
        self._names = {
            slot: [name for name in table if name[1:] == meaning]
            for slot, meaning in _TABLED.items()
        }
        self._names["city"] = [Name(each, "LOC", None) for each in gazetteers.large_towns(data)]
        for label in ("ORG", "LOC"):
            for slot, listed in (shared.get(label, {}) | own.get(label, {})).items():
                names = [each for each in items(listed) if not data.open or is_held(data, each)]
                self._names[slot] = [Name(each, label, None) for each in names]
        bodies = filter(_LONG_NAME.fullmatch, identities.listed(data, "bodies"))
        self._names["body"] = [Name(each, "ORG", None) for each in bodies]
        firms = filter(_ONE_WORD.fullmatch, identities.listed(data, "brands"))
        self._names["small"] = [Name(each, "ORG", None) for each in firms]
        self._people = [name.text for name in table if name.label == "PER" and " " in name.text]
        self._name_words = gazetteers.name_words(data)

    def generate(self, random: Random) -> Example:
        draft = _Draft()
        self._fill(random.choice(self._templates), draft, random)
        return Example(self._tokenizer(draft.text), draft.spans, draft.kinds).with_split_compounds()

    def _fill(self, template: str, draft: "_Draft", random: Random) -> None:
        for number, part in enumerate(SLOT.split(template)):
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
        if slot == "initials":
            return Name("".join(filter(str.isupper, draft.body)), "ORG", None)
        if slot == "model":
            return Name(_model_number(random), "MISC", "product")
        name = random.choice(self._names[slot])
        draft.body = name.text if slot == "body" else draft.body
        return name

    def _person(self, random: Random) -> str:
        if random.random() < 0.3:
            return random.choice(self._people)
        first, middle, last = (
            random.choice(random.choice(self._name_words[tag]))
            for tag in ("B-PER", "I-PER", "L-PER")
        )
        rarer = [f"{middle}-{last}", f"{middle} {last}", f"{random.choice(_PARTICLES)} {last}"]
        return f"{first} {random.choice(rarer) if random.random() < 0.35 else last}"


def _model_number(random: Random) -> str:
    letter, number = random.choice("ABCEFGMQSTVXZ"), random.randrange(1, 10)
    hundreds = f"{number}{random.randrange(10)}{random.choice('0057')}"
    return random.choice([hundreds, letter + hundreds, f"{letter}{number}", f"{letter}-{number}0"])


class _Draft:
    def __init__(self) -> None:
        self.text = self.person = self.body = ""
        self.spans: list[Span] = []
        self.kinds: dict[Span, str] = {}

    def add(self, name: Name) -> None:
        self.spans.append(Span(len(self.text), len(self.text) + len(name.text), name.label))
        self.text += name.text
        if name.kind:
            self.kinds[self.spans[-1]] = name.kind


def read_forms(data: Data, name: str) -> dict[str, Any]:
    return tomllib.loads(data.own(f"augment/forms/{name}.toml").read_text(encoding="utf-8"))


def items(listed: str) -> Sequence[str]:
    return [item.strip(" \n").replace("¶", "\n") for item in listed.split("|")]
