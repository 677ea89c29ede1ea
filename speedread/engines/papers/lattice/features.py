"""The lattice's features: the paper's eleven kinds, over a window of seven.

The cubic kernel is approximated by listing products of two and three features outright.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np

from speedread.engines.papers.common._index import hash_words
from speedread.engines.papers.common.arrays import Array, Ints, Keys, combine, only
from speedread.engines.papers.common.batch import TokenBatch, latest
from speedread.engines.papers.common.linear import Feature

_WINDOW = range(-3, 4)
_NGRAMS = 24
_PRIOR_STEPS = (0.05, 0.3, 0.6, 0.9)
_FAR = 4
# How large features are in the SVMs' space. A word's shrink by _FADING with each step away.
_FADING = 0.6
_OWN_NGRAM, _NEIGHBOUR_NGRAM, _FIRST_OCCURRENCE, _PRODUCT = 1.0, 0.4, 0.7, 0.25


def own_features(
    batch: TokenBatch, counts: Array, in_entity: Ints, has_pos: bool
) -> Iterator[Feature]:
    """Kinds 1 to 10. `counts` are those of each token's word with each tag in training."""
    seen = counts.sum(1, keepdims=True)
    steps = np.digitize(counts / np.maximum(seen, 1), _PRIOR_STEPS)
    priors = only(steps > 0, combine(np.arange(counts.shape[1]), steps, seen > 2))
    batch["likeliest"] = combine(counts.argmax(1), steps.max(1))
    batch["in_entity"] = combine(in_entity)
    batch["dash"] = combine(batch.flag("contains_dash"))
    batch["quoted"] = combine(batch.quoted)
    batch["place"] = combine(np.minimum(batch.position, _FAR))
    pos = ["pos"] * has_pos
    ngrams = np.frombuffer(b"".join(map(_ngrams, batch.words)), np.uint64).reshape(-1, _NGRAMS)
    ngrams = ngrams[batch.types]

    yield Feature("bias", batch.everywhere)
    yield Feature("sentence", combine(_sentence_number(batch), batch["case"]))
    yield Feature("place", batch["place"])
    columns = "form", "lower", "shape", "pattern", "length", "dash", "quoted", "in_entity", *pos
    for offset in _WINDOW:
        strength = _FADING ** abs(offset)
        for name in columns:
            yield Feature(f"{name} {offset}", batch.at(name, offset), True, strength)
        yield Feature(f"priors {offset}", batch.shift(priors, offset), False, strength)
        if abs(offset) <= 1:
            strength = _NEIGHBOUR_NGRAM if offset else _OWN_NGRAM
            yield Feature(f"ngrams {offset}", batch.shift(ngrams, offset), False, strength)

    first = _first_occurrence(batch)
    later = (first != np.arange(len(batch))) & batch.flag("capitalized")
    for name in ("lower", "shape", "likeliest", "in_entity"):
        for offset in range(-2, 3):
            values = only(later, batch.at(name, offset)[first])
            yield Feature(f"first {name} {offset}", values, False, _FIRST_OCCURRENCE)

    atoms = _atoms(batch, ("normal", "shape", "likeliest", "in_entity", *pos), 1)
    atoms |= {f"{name} {at}": batch.at(name, at) for name in ("normal", "shape") for at in (-2, 2)}
    atoms["suffix3 0"] = batch["suffix3"]
    yield from _products(atoms, 2)
    for name in ("shape", "likeliest", "in_entity", *pos):
        yield from _products(_atoms(batch, (name,), 2), 3)


def stacked_features(batch: TokenBatch, taggings: Mapping[str, Ints]) -> Iterator[Feature]:
    """Kind 11: the tags that earlier taggers gave."""
    first = _first_occurrence(batch)
    for name, tags in taggings.items():
        batch[name] = combine(tags)
        for offset in _WINDOW:
            yield Feature(f"{name} {offset}", batch.at(name, offset), False, _FADING ** abs(offset))
        at_first = only(first != np.arange(len(batch)), combine(tags[first], batch["case"]))
        yield Feature(f"first {name}", at_first)
        yield Feature(f"first {name} * own", only(at_first > 0, combine(at_first, tags)))
    yield from _products(_atoms(batch, tuple(taggings), 1), 2)


def _atoms(batch: TokenBatch, names: tuple[str, ...], reach: int) -> dict[str, Keys]:
    offsets = range(-reach, reach + 1)
    return {f"{name} {offset}": batch.at(name, offset) for name in names for offset in offsets}


def _products(atoms: Mapping[str, Keys], degree: int) -> Iterator[Feature]:
    for names in combinations(atoms, degree):
        yield Feature(" * ".join(names), combine(*(atoms[name] for name in names)), False, _PRODUCT)


def _first_occurrence(batch: TokenBatch) -> Array:
    """Where in the document each token's word first stands, in any case."""
    _, places = np.unique(batch.repeats, return_index=True)
    return places[batch.repeats - 1]


def _sentence_number(batch: TokenBatch) -> Array:
    opens_document = np.diff(batch.document, prepend=-1) > 0
    number: Array = np.minimum(batch.sentence - batch.sentence[latest(opens_document)], _FAR)
    return number


@lru_cache(1 << 15)
def _ngrams(word: str) -> bytes:
    """The hashes of a word's 3- and 4-grams; of a long word, those nearest to its ends."""
    marked = f" {word} "
    grams = [marked[i : i + n] for i in range(len(word)) for n in (3, 4) if i + n <= len(marked)]
    if len(grams) > _NGRAMS:
        grams = grams[: _NGRAMS // 3] + grams[-2 * _NGRAMS // 3 :]
    return hash_words(grams).tobytes().ljust(8 * _NGRAMS, b"\0")
