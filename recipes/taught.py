"""Raw text with a teacher's soft labels, as a stage's file keeps it."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import orjson
from numpy.typing import NDArray

from recipes.scheme import LABELS, TAGS
from speedread.errors import InputError
from speedread.text import Tokenizer, Tokens, split_compounds
from speedread.training.window.samples import CERTAIN, Sample

Labeller = Callable[[Sequence[Tokens]], Iterable[NDArray[np.float32]]]
"""Gives, for each token of each document, the probabilities of the tags and then of the kinds."""

_ADDRESS = re.compile(r"(?i)https?:|www\.|[@#]\w|\S+@\S+\.")
_MISC_TAGS = slice(4 * LABELS.index("MISC") + 1, 4 * LABELS.index("MISC") + 5)


def write_taught(texts: Sequence[str], language: str, label: Labeller, path: Path) -> None:
    documents = _tokenized(texts, language)
    chances = np.concatenate(list(map(_without_addresses, documents, label(documents))))
    chances[:, len(TAGS) :] *= chances[:, _MISC_TAGS].sum(1, keepdims=True)
    np.savez_compressed(
        path,
        texts=np.frombuffer(orjson.dumps(texts), np.uint8),
        targets=np.rint(chances.clip(max=1) * CERTAIN).astype(np.uint8),
    )


def read_taught(path: Path, language: str) -> list[Sample]:
    with np.load(path) as saved:
        texts, targets = orjson.loads(saved["texts"].tobytes()), saved["targets"]
    documents = _tokenized(texts, language)
    edges = np.cumsum([len(tokens) for tokens in documents])
    if edges[-1] != len(targets):
        raise InputError(f"the tokenizer has changed: delete {path.parent}")
    return [
        Sample(tokens, rows[:, : len(TAGS)], rows[:, len(TAGS) :])
        for tokens, rows in zip(documents, np.split(targets, edges[:-1]), strict=True)
    ]


def uncorrected(taught: Iterable[Sample], gold: Iterable[Sample]) -> list[Sample]:
    """Without the passages that have better labels."""
    known = {sample.tokens.text for sample in gold}
    return [sample for sample in taught if sample.tokens.text not in known]


def _tokenized(texts: Sequence[str], language: str) -> list[Tokens]:
    return [split_compounds(tokens) for tokens in map(Tokenizer(language), texts) if len(tokens)]


def _without_addresses(tokens: Tokens, chances: NDArray[np.float32]) -> NDArray[np.float32]:
    """Addresses and handles are no entities, and the gold has too few to say so."""
    addresses = [i for i, word in enumerate(tokens.words()) if _ADDRESS.match(word)]
    chances[addresses] = 0
    chances[addresses, 0] = 1
    return chances
