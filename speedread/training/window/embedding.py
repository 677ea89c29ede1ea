"""A word's embedding: the sum of one row for each of its keys.

A row is a free vector plus, for the keys that `Knowledge` covers, a function of what is known.
That function gives a useful row to a word that no sample holds.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from speedread.engines.window import _features
from speedread.engines.window.keytable import build_table, shorten
from speedread.text import Tokens
from speedread.training.knowledge import Knowledge, commonest_first

_FACT_UNITS = 160
_ROW_RATE = 0.1
# Adagrad's starting sum. It keeps a rare key's first small gradients from being taken at full size.
_ROW_DAMPING = 0.01


def frequent_keys(
    documents: Iterable[Tokens], least: int, knowledge: Knowledge
) -> NDArray[np.uint64]:
    """The keys that `least` documents or more have, the most frequent first.

    A form key counts only if `knowledge` has it. What is learned of most names then sits in
    their stem's row, where it also serves text without capitals.
    """
    counts: Counter[int] = Counter()
    words: dict[int, bytes] = {}
    for tokens in documents:
        stream = _features.stream_of(tokens)
        places = dict(zip(stream.words.tolist(), range(len(stream.words)), strict=True))
        counts.update(places.keys())
        words.update(
            {word: stream.keys[places[word]].tobytes() for word in places if word not in words}
        )
    rows = np.frombuffer(bytearray().join(map(words.__getitem__, counts)), np.uint64)
    rows = rows.reshape(len(counts), -1)
    rows[:, _features.FORM_KEY] *= np.isin(rows[:, _features.FORM_KEY], knowledge.keys)
    distinct, numbers = np.unique(rows.ravel(), return_inverse=True)
    totals = np.bincount(numbers, np.repeat(list(counts.values()), rows.shape[1]))
    order = commonest_first(distinct, totals)
    keys: NDArray[np.uint64] = distinct[order[(totals[order] >= least) & (distinct[order] != 0)]]
    return keys


class Embedding(nn.Module):
    free: Tensor
    squares: Tensor

    def __init__(
        self, learned: NDArray[np.uint64], knowledge: Knowledge, size: int, dropout: float
    ) -> None:
        """`learned` are the keys that get a free vector."""
        super().__init__()
        self.learned, self.knowledge, self.dropout = learned, knowledge, dropout
        self.learned_table = build_table(learned, np.arange(len(learned)))
        self.known_table = build_table(knowledge.keys, np.arange(len(knowledge.keys)))
        self.register_buffer("free", torch.zeros(len(learned), size))
        self.register_buffer("squares", torch.full((len(learned), 1), _ROW_DAMPING))
        self.numbers = nn.Linear(knowledge.numbers.shape[1], _FACT_UNITS)
        self.classes = nn.Parameter(torch.zeros(knowledge.classes.max(initial=0) + 1, _FACT_UNITS))
        self.facts = nn.Linear(_FACT_UNITS, size)
        self.fixed_columns = 0
        """How many of a row's first numbers do not learn."""
        self._used: tuple[Tensor, Tensor] | None = None

    def forward(self, keys: NDArray[np.uint64]) -> Tensor:
        free = _features.values_of(self.learned_table, keys)
        known = _features.values_of(self.known_table, keys[:, : _features.OUTLINE_KEY])
        if self.training:
            self._drop(free, known)
        words, columns = np.nonzero(free >= 0)
        rows, numbers = map(torch.from_numpy, np.unique(free[words, columns], return_inverse=True))
        # Only the rows in use become a leaf, so a step costs the same whatever the vocabulary.
        used = self.free.index_select(0, rows).requires_grad_(self.training)
        self._used = rows.long(), used
        offsets = torch.from_numpy(np.searchsorted(words, np.arange(len(keys))))
        sums = functional.embedding_bag(numbers, used, offsets, mode="sum")
        words, columns = np.nonzero(known >= 0)
        return sums.index_add(0, torch.from_numpy(words), self._from_facts(known[words, columns]))

    def _drop(self, free: NDArray[np.int32], known: NDArray[np.int32]) -> None:
        """Hide keys at random, and a word's own more often, as if it were rare or new."""
        chance = torch.rand(free.shape).numpy() / self.dropout
        own = slice(_features.OUTLINE_KEY)
        word_chance = chance[:, _features.OUTLINE_KEY].copy()
        chance[:, _features.OUTLINE_KEY] = np.inf
        free[chance < 1] = -1
        free[word_chance < 1, own] = -1
        known[word_chance < 0.25] = -1
        known[chance[:, own] < 0.25] = -1

    def _from_facts(self, rows: NDArray[np.int32]) -> Tensor:
        numbers = torch.from_numpy(self.knowledge.numbers[rows]).float()
        classes = torch.from_numpy(self.knowledge.classes[rows])
        hidden = self.numbers(numbers) + functional.embedding_bag(classes, self.classes, mode="sum")
        vectors: Tensor = self.facts(hidden.relu())
        return vectors

    @torch.no_grad()
    def step(self, rate: float, loss_scale: float) -> None:
        """Row-wise Adagrad on the free vectors of the last forward pass."""
        assert self._used is not None
        rows, used = self._used
        assert used.grad is not None
        gradient = used.grad * loss_scale
        gradient[:, : self.fixed_columns] = 0
        squares = self.squares.index_select(0, rows) + gradient.square().mean(1, keepdim=True)
        self.squares.index_copy_(0, rows, squares)
        self.free.index_copy_(0, rows, used - gradient * (_ROW_RATE * rate * squares.rsqrt()))

    @torch.no_grad()
    def rows(self) -> tuple[NDArray[np.uint64], NDArray[np.float32]]:
        """Every key, and its whole row."""
        all_keys = shorten(np.concatenate([self.learned, self.knowledge.keys]))
        keys, numbers = np.unique(all_keys, return_inverse=True)
        known = np.arange(len(self.knowledge.keys), dtype=np.int32)
        parts = [self.free, *(self._from_facts(part) for part in np.array_split(known, 16))]
        rows = torch.zeros(len(keys), self.free.shape[1])
        return keys, rows.index_add(0, torch.from_numpy(numbers), torch.cat(parts)).numpy()
