"""Chunk tags in four steps: each word's usual tag, two lists of rules, and Winnow."""

from collections.abc import Iterator, Sequence

import numpy as np

from speedread.engines.papers.common.arrays import Array, Ints, Keys, combine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.linear import Feature, Linear
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.stacked.rules import Rules
from speedread.engines.papers.stacked.templates import Chunks, Template

_ALL = slice(None)


def add_codes(batch: TokenBatch, spellings: Array) -> None:
    """Florian's two codes. `spellings` counts each token's word without and with a capital."""
    batch["code"] = combine(batch["case"], *(spellings > 0).T)


def looks(batch: TokenBatch) -> Keys:
    """What the first guess at an unknown word goes by."""
    return combine(batch["case"], batch.first)


def winnow_features(
    templates: Sequence[Template], batch: TokenBatch, chunks: Chunks
) -> Iterator[Feature]:
    for template in templates:
        values = [
            combine(words, chunks.around(_ALL, offsets))
            for words, offsets in template.questions(batch)
        ]
        yield Feature(template.text, np.stack(values, 1), unseen=True)


class Chunker:
    def __init__(self, store: Store, size: int) -> None:
        self._size = size
        self._spellings = Table(store / "spellings", np.uint8, 2)
        # The usual tag, plus 1, of each known word and of each kind of `looks`.
        self._lexicon = Table(store / "lexicon", np.uint32, below=size + 1)
        self._morphological = Rules(store / "morphological", size)
        self._contextual = Rules(store / "contextual", size)
        self._winnow = Linear(store / "winnow", size)

    def by_rules(self, batch: TokenBatch) -> Chunks:
        add_codes(batch, self._spellings[batch["lower"]])
        usual, guess = self._lexicon[batch["form"]], self._lexicon[looks(batch)]
        tags = np.where(usual > 0, usual, guess.clip(1)).astype(np.int32) - 1
        chunks = Chunks(batch, tags, self._size)
        self._morphological.apply(batch, chunks, usual == 0)
        self._contextual.apply(batch, chunks, batch.everywhere)
        return chunks

    def tags(self, batch: TokenBatch) -> Ints:
        features = winnow_features(self._contextual.templates, batch, self.by_rules(batch))
        tags: Ints = self._winnow.scores(features, len(batch)).argmax(1).astype(np.int32)
        return tags
