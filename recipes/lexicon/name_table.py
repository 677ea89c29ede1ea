"""The table of common names: as facts about their words, and as names to swap in."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recipes.corpora.labelled import Name, read_names
from recipes.lexicon import gazetteers
from recipes.scheme import KINDS, LABELS
from recipes.settings import MODELS
from recipes.sources import Data
from speedread.engines.window import _features
from speedread.text import Tokenizer, split_compounds
from speedread.training.window.swapping import Slot, Swapper

_FIRST_PHRASE_KIND = 4
_CLASSES = (*LABELS, *KINDS)
_ALONE, _FIRST, _LATER = range(3)
_SIBILANTS = tuple("sxzß")


@dataclass(frozen=True)
class NameTable:
    facts: tuple[NDArray[np.uint64], NDArray[np.float32]]
    """For each stem, label and kind: whether it is such a name, begins one, and continues one."""
    phrases: list[tuple[NDArray[np.uint64], int]]


def read_name_table(data: Data, language: str) -> NameTable:
    tokenizer = Tokenizer(language)
    rows: dict[int, NDArray[np.float32]] = defaultdict(
        lambda: np.zeros((len(_CLASSES), 3), np.float32)
    )
    phrases = []
    for name in _with_genitives(data, language):
        tokens = split_compounds(tokenizer(name.text))
        stems = _features.keys_of(tokens)[:, _features.STEM_KEY].copy()
        classes = [_CLASSES.index(each) for each in (name.label, name.kind) if each]
        places = [_ALONE] if len(stems) == 1 else [_FIRST, *[_LATER] * (len(stems) - 1)]
        for stem, place, word in zip(stems.tolist(), places, tokens.words(), strict=True):
            if not word.islower() or place == _ALONE:
                rows[stem][classes, place] = 2
        phrases.append((stems, _FIRST_PHRASE_KIND + LABELS.index(name.label)))
    facts = np.array(list(rows), np.uint64), np.array([row.ravel() for row in rows.values()])
    return NameTable(facts, phrases)


def name_swapper(data: Data, language: str) -> Swapper:
    """Draws from the table and the list of people, and in English from all the long names."""
    tabled: dict[Slot, list[str]] = defaultdict(list)
    for text, label, kind in read_names(data, language):
        # A nationality has to agree with its sentence.
        if kind != "group" or language == "en":
            number = KINDS.index(kind) if kind else None
            tabled[Slot(LABELS.index(label), number, " " in text or "-" in text)].append(text)
    names = {slot: [texts] for slot, texts in tabled.items()}
    if language == "en":
        for label, lists in gazetteers.long_names(data).items():
            kind_number = KINDS.index("event") if label == "MISC" else None
            names[Slot(LABELS.index(label), kind_number, True)] += filter(None, lists)
    else:
        names[Slot(LABELS.index("PER"), None, True)] += gazetteers.long_names(data)["PER"][:1]
    return Swapper(names, Tokenizer(language))


def genitive(text: str) -> str:
    return text if text.endswith(_SIBILANTS) or not text[-1].islower() else f"{text}s"


def _with_genitives(data: Data, language: str) -> list[Name]:
    names = read_names(data, language)
    if not MODELS[language].genitive_s:
        return names
    listed = {name.text for name in names}
    inflected = [name._replace(text=genitive(name.text)) for name in names if not name.kind]
    return names + [name for name in inflected if name.text not in listed]
