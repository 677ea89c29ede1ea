"""Cuts a sample's compounds as the engine cuts those of raw text, where the tags allow it."""

from functools import lru_cache

import numpy as np

from speedread.text import Tokenizer, Tokens, split_compounds
from speedread.training.window.samples import CERTAIN, Sample

_BEGIN, _INSIDE, _LAST, _UNIT = 1, 2, 3, 4
_TOKENIZER = Tokenizer("en")


def split_sample(sample: Sample, unclear_label: int) -> Sample:
    """A compound with `unclear_label` stays whole, as its tag does not say what its parts are.

    So does one that has a capital and is no entity.
    """
    words, tags = sample.tokens.words(), sample.targets.argmax(1).tolist()
    pieces = []
    new_tags: list[int] = []
    for word, tag in zip(words, tags, strict=True):
        clear = "-" in word and ((tag - 1) // 4 != unclear_label if tag else word.islower())
        parts = _parts(word) if clear else (word,)
        pieces.append(parts)
        new_tags += _spread(tag, len(parts)) if len(parts) > 1 else [tag]
    sentences = [
        [part for parts in pieces[first:stop] for part in parts]
        for first, stop in sample.tokens.sentence_ranges()
    ]
    certain = np.eye(sample.targets.shape[1], dtype=np.uint8) * np.uint8(CERTAIN)
    return Sample(Tokens.from_sentences(sentences), certain[new_tags], sample.source)


@lru_cache(maxsize=1 << 16)
def _parts(word: str) -> tuple[str, ...]:
    tokens = _TOKENIZER(word)
    return tuple(split_compounds(tokens).words()) if len(tokens) == 1 else (word,)


def _spread(tag: int, count: int) -> list[int]:
    if not tag:
        return [0] * count
    base = (tag - 1) // 4 * 4
    first = _BEGIN if tag - base in (_BEGIN, _UNIT) else _INSIDE
    last = _LAST if tag - base in (_LAST, _UNIT) else _INSIDE
    return [base + part for part in (first, *[_INSIDE] * (count - 2), last)]
