"""Which features a maxent model has. It is read from a TOML file, and kept in the model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from speedread.engines.papers.common.words import ATTRIBUTES, FLAGS

POS_ATTRIBUTES = ("pos", "coarse_pos")
PREVIOUS_TAG = "tag", -1
LOCAL = (*FLAGS, "first_word", "neighbour_capitals", "within_quotes")
DICTIONARIES = (
    "words",
    "prefixes",
    "suffixes",
    "first_words",
    "last_words",
    "lower_in",
    "bigrams",
    "designators",
    "rare",
)
DOCUMENT = (
    "other_designator",
    "other_bigram",
    "other_last_word",
    "other_capitalized",
    "acronyms",
    "earlier_tag",
)
_FARTHEST = 10
_DEFAULTS: dict[str, Any] = {
    "refine": True,
    "cutoff": 0,
    "iterations": 12,
    "dropout": 0.3,
    "attributes": [],
    "conjunctions": [],
    "local": [],
    "dictionaries": [],
    "document": [],
    "lists": {},
}

Template = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Config:
    source: Mapping[str, Any]
    refine: bool
    cutoff: int
    iterations: int
    dropout: float
    templates: tuple[Template, ...]
    previous_tag: bool
    local: tuple[str, ...]
    dictionaries: tuple[str, ...]
    document: tuple[str, ...]
    lists: tuple[str, ...]

    @classmethod
    def parse(cls, source: Mapping[str, Any]) -> "Config":
        """Raises ValueError, which names the entry at fault."""
        _known("entry", source, _DEFAULTS)
        given = _DEFAULTS | dict(source)
        for name, default in _DEFAULTS.items():
            kinds = (int, float) if name == "dropout" else (type(default),)
            if type(given[name]) not in kinds:
                raise ValueError(f"{name!r} must be of the type {type(default).__name__}")
            if isinstance(default, list) and not all(isinstance(e, str) for e in given[name]):
                raise ValueError(f"{name!r} must be a list of strings")
        if given["cutoff"] < 0 or given["iterations"] < 1 or not 0 <= given["dropout"] < 1:
            raise ValueError("expected cutoff >= 0, iterations >= 1 and 0 <= dropout < 1")
        singles = [atom for line in given["attributes"] for atom in _atoms(line)]
        templates: list[Template] = [(atom,) for atom in singles if atom != PREVIOUS_TAG]
        for line in given["conjunctions"]:
            templates.append(tuple(atom for part in line.split(",") for atom in _atoms(part)))
        names = {name for template in templates for name, _ in template}
        if "tag" in names:
            raise ValueError('the attribute "tag" can only be used alone, as "tag -1"')
        _known("attribute", names, (*ATTRIBUTES, *POS_ATTRIBUTES))
        return cls(
            source,
            **{name: given[name] for name in ("refine", "cutoff", "iterations", "dropout")},
            templates=tuple(dict.fromkeys(templates)),
            previous_tag=PREVIOUS_TAG in singles,
            local=_known("local feature", given["local"], LOCAL),
            dictionaries=_known("dictionary", given["dictionaries"], DICTIONARIES),
            document=_known("document feature", given["document"], DOCUMENT),
            lists=tuple(given["lists"]),
        )

    @property
    def uses_pos(self) -> bool:
        return any(name in POS_ATTRIBUTES for template in self.templates for name, _ in template)


def _atoms(line: str) -> list[tuple[str, int]]:
    try:
        name, *places = line.split()
        offsets = [int(place) for place in places]
    except ValueError:
        offsets = []
    if not offsets or max(map(abs, offsets)) > _FARTHEST:
        raise ValueError(
            f"expected an attribute and places from -{_FARTHEST} to {_FARTHEST}, "
            f'such as "form -1 0", but found {line!r}'
        )
    return [(name, offset) for offset in offsets]


def _known(kind: str, names: Collection[str], known: Collection[str]) -> tuple[str, ...]:
    if unknown := sorted(set(names).difference(known)):
        raise ValueError(f"no {kind} {unknown[0]!r}: choose from {', '.join(known)}")
    return tuple(dict.fromkeys(names))
