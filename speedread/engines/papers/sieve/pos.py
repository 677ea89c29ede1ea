"""Parts of speech by five sieves: certain words, Tri, Bi, Uni, and rules for unknown words."""

from enum import IntEnum
from functools import cache

import numpy as np
from numpy.typing import NDArray

from speedread.catalog import FOLDER, SUFFIX
from speedread.engines.papers.common._index import hash_words
from speedread.engines.papers.common.arrays import Keys
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.sieve import backoff
from speedread.engines.papers.sieve._sieves import ANY_TAG, sift
from speedread.modelfile import read_model
from speedread.text import Tokens, primary_language

Tags = NDArray[np.uint8]


class Depth(IntEnum):
    """The widest context that is used."""

    UNI = 1
    BI = 2
    TRI = 3


class SievePos:
    def __init__(self, store: Store) -> None:
        self.names = store.strings("tags")
        if not set(backoff.TAGS) <= set(self.names) or len(self.names) >= ANY_TAG:
            raise ValueError("its parts of speech are not those of the Penn Treebank")
        self._strings = np.array(self.names, object)
        self._fine = hash_words(self.names)
        self._coarse = hash_words([name[:1] for name in self.names])
        self._guessed = [self.names.index(name) for name in backoff.TAGS]
        # For each word its most frequent tag, and 1 if that is not certain.
        self._words = Table(store / "words", np.uint8, 2, below=len(self.names))
        self._contexts = Table(store / "contexts", np.uint8, below=len(self.names))

    def __call__(self, tokens: Tokens) -> list[str]:
        names: list[str] = self._strings[self.tags(TokenBatch([tokens]))].tolist()
        return names

    def tags(self, batch: TokenBatch, depth: Depth = Depth.TRI) -> Tags:
        """Each token's place in `names`."""
        tags, doubtful = self.first_guesses(batch)
        if depth > Depth.UNI:
            table, values = self._contexts.index.table, self._contexts.values
            sift(tags, doubtful, batch.first, table, values, depth == Depth.TRI)
        return tags

    def first_guesses(self, batch: TokenBatch) -> tuple[Tags, Keys]:
        """Each token's tag without regard to context, and its word where that is not certain."""
        rows = self._words.index.rows(batch.word_keys)
        tags, doubtful = self._words.values.take(rows, axis=0).T
        unknown = np.flatnonzero(rows == 0).tolist()
        tags[unknown] = [self._guessed[backoff.guess(batch.words[each])] for each in unknown]
        return tags.take(batch.types), (doubtful * batch.word_keys).take(batch.types)

    def annotate(self, batch: TokenBatch) -> None:
        tags = self.tags(batch)
        batch["pos"], batch["coarse_pos"] = self._fine[tags], self._coarse[tags]


def bundled_pos(language: str) -> Store:
    """The dictionaries of the language's tagger; empty if it has none."""
    if primary_language(language) != "en":
        return Store()
    return Store.of(read_model(FOLDER / f"en-sieve{SUFFIX}")) / "pos"


def tag_english(tokens: Tokens) -> list[str]:
    """Each token's Penn Treebank tag. The dictionaries are loaded on first use."""
    return _english()(tokens)


@cache
def _english() -> SievePos:
    return SievePos(bundled_pos("en"))
