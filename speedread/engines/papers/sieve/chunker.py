"""Entity phrases: runs of proper nouns, with some words added and some left out."""

import numpy as np

from speedread.engines.papers.common._index import Index, hash_words
from speedread.engines.papers.common.arrays import Keys, Mask, combine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.sieve.pos import SievePos

_CONJUNCTIONS = hash_words(["&", "de", "of"])


def proper_nouns(batch: TokenBatch, pos: SievePos) -> Mask:
    proper = np.array([name in ("NNP", "NNPS") for name in pos.names])
    nouns: Mask = proper[pos.tags(batch)] & ~batch.flag("single_upper")
    return nouns


def exception_keys(batch: TokenBatch, proper: Mask) -> Keys:
    return combine(batch["lower"], batch["case"], proper)


class Chunker:
    def __init__(self, store: Store) -> None:
        self._pos = SievePos(store / "pos")
        # Words that belong in phrases though they are no proper nouns (demonyms), and proper
        # nouns that do not (days, months, sports, titles).
        self._exceptions = Index(store.array("exceptions", np.uint64, None))

    def chunks(self, batch: TokenBatch) -> Spans:
        proper = proper_nouns(batch, self._pos)
        inside = proper ^ (self._exceptions.rows(exception_keys(batch, proper)) > 0)
        between = batch.shift(inside, -1) & batch.shift(inside, 1)
        inside |= between & np.isin(batch["form"], _CONJUNCTIONS)
        return Spans.of_runs(inside, batch.first)
