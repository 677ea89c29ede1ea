"""A trigram HMM after Brants's TnT, over subcategorised tags.

A state is a tag together with a subtag: the word itself if it is among the commonest, and else its
shape. The word decides the subtag, so only the tags are searched.
"""

import numpy as np

from speedread.engines.papers.common._decode import viterbi
from speedread.engines.papers.common.arrays import Array, Ints, Keys, combine, smoothed
from speedread.engines.papers.common.batch import EDGE, TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.common.words import AFFIX_LENGTHS

ORDERS = 3
_SUFFIX_SMOOTHING = 8
_WORD_SMOOTHING = 0.3
_SMALLEST = 1e-9
_ARCS_AT_ONCE = 1 << 22


def subtags(batch: TokenBatch, commonest: Keys) -> Keys:
    shapes = combine(batch["case"], batch.flag("contains_dash"), batch.flag("contains_dot"))
    return np.where(np.isin(batch["form"], commonest), batch["form"], shapes)


def suffix_keys(batch: TokenBatch, subtag: Keys) -> list[Keys]:
    return [combine(subtag, length, batch[f"suffix{length}"]) for length in AFFIX_LENGTHS]


def histories(before_last: Keys, last: Keys) -> list[Keys]:
    """From the two states before a token, what the uni-, bi- and trigrams are conditioned on."""
    return [combine(0), combine(last), combine(before_last, last)]


class Hmm:
    def __init__(self, store: Store, tags: int) -> None:
        self._tags = tags
        self._commonest = store.array("commonest", np.uint64, None)
        self._transitions, self._subtags, self._suffixes, self._words = tables = [
            Table(store / name, np.float32, tags)
            for name in ("transitions", "subtags", "suffixes", "words")
        ]
        if any(
            (table.values < 0).any() or table.values.sum(dtype=float) > 1e12 for table in tables
        ):
            raise ValueError("a count of the HMM is out of range")

    def tags(self, batch: TokenBatch) -> Ints:
        subtag = subtags(batch, self._commonest)
        nodes = self._emissions(batch, subtag)
        before = [batch.shift(subtag, offset, EDGE) for offset in (-2, -1)]
        # Arcs grow with the cube of the number of tags, so take a few sentences at a time.
        starts = np.flatnonzero(batch.first)
        _, cuts = np.unique(starts * (self._tags + 1) ** 3 // _ARCS_AT_ONCE, return_index=True)
        paths = []
        for start, end in zip(starts[cuts], [*starts[cuts[1:]], len(batch)], strict=True):
            arcs = self._arcs(*(column[start:end] for column in (*before, subtag)))
            paths.append(viterbi(nodes[start:end], arcs, batch.first[start:end]))
        return np.concatenate(paths)

    def _emissions(self, batch: TokenBatch, subtag: Keys) -> Array:
        """log P(word | state), but for a constant: by Bayes, from ever longer suffixes."""
        shares = prior = smoothed(self._subtags[subtag], np.array(1 / self._tags, np.float32), 1)
        for keys in suffix_keys(batch, subtag):
            shares = smoothed(self._suffixes[keys], shares, _SUFFIX_SMOOTHING)
        shares = smoothed(self._words[batch["form"]], shares, _WORD_SMOOTHING)
        emissions: Array = np.log(shares / prior + _SMALLEST)
        return emissions

    def _arcs(self, before_last: Keys, last: Keys, subtag: Keys) -> Array:
        tags = np.arange(self._tags + 1)
        states = (
            combine(before_last[:, None, None], tags[:, None]),
            combine(last[:, None, None], tags),
        )
        terms = [
            self._transitions[combine(each, subtag[:, None, None])] for each in histories(*states)
        ]
        arcs: Array = np.log(terms[0] + terms[1] + terms[2] + _SMALLEST)
        return arcs.reshape(len(subtag), -1, self._tags)
