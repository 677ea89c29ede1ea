"""The type of each chunk, by forward-backward over the chunks of its sentence.

An external n-gram model scores the sentence with each chunk collapsed to its type. An internal one
for each type scores the chunk's words, and a geometric distribution its length.
"""

import numpy as np

from speedread.engines.papers.common.arrays import Array, Keys, Mask, combine, smoothed
from speedread.engines.papers.common.batch import EDGE, TokenBatch, latest
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.stacked.ngrams import ORDER, Ngrams

_NO_OWNER = np.zeros(1, int)
# The probability of a word that a model has never seen.
_NEW_IN_CONTEXT, _NEW_IN_CHUNK = 1 / 30_000, 1e-5
_BACKOFF_SMOOTHING = 10


def windows(symbols: Array, first: Mask, edge: int = EDGE) -> list[Array]:
    """Each symbol and those before it, nearest first, with `edge` before a sequence's start."""
    position = np.arange(len(first)) - latest(first)
    return [
        np.where(position >= back, np.roll(symbols, back), symbols.dtype.type(edge))
        for back in range(ORDER)
    ]


def collapse(batch: TokenBatch, spans: Spans) -> tuple[list[Keys], list[Array]]:
    """The windows of the text with one symbol for a chunk: its words, and its chunks' numbers.

    Each sentence gets a last symbol, so that ending after a chunk is evidence too.
    """
    numbers = np.full(len(batch), -1)
    numbers[spans.starts] = np.arange(len(spans.starts))
    kept = batch.everywhere
    kept[spans.tokens()] = False
    kept[spans.starts] = True
    first = batch.first[kept]
    ends = np.flatnonzero(np.roll(first, -1)) + 1
    first = np.insert(first, ends, False)
    words = np.insert(batch["normal"][kept], ends, np.uint64(EDGE))
    return windows(words, first), windows(np.insert(numbers[kept], ends, -1), first, -1)


def internal_windows(batch: TokenBatch, spans: Spans) -> list[Keys]:
    tokens = spans.tokens()
    return windows(batch["lower"][tokens], tokens == spans.spread(spans.starts))


def type_symbols(labels: Array) -> Keys:
    return combine(EDGE, labels)


def backoff_keys(batch: TokenBatch) -> list[Keys]:
    """Ever narrower classes of a word, for types that have not been seen with the word itself."""
    case = batch["case"]
    return [combine(case), *(combine(case, n, batch[f"suffix{n}"]) for n in range(1, 5))]


def forward_backward(scores: Array) -> Array:
    """The marginals of a chain, from the log score of each link's previous and own state."""
    arcs = np.exp(scores - scores.max((1, 2), keepdims=True)) + 1e-100
    forward, backward = np.ones((2, len(arcs) + 1, arcs.shape[1]))
    for i in range(len(arcs)):
        j = len(arcs) - 1 - i
        ahead, behind = forward[i] @ arcs[i], arcs[j] @ backward[j + 1]
        forward[i + 1], backward[j] = ahead / ahead.sum(), behind / behind.sum()
    both = forward[1:] * backward[1:]
    marginals: Array = both / both.sum(1, keepdims=True)
    return marginals


class Typer:
    def __init__(self, store: Store, labels: int) -> None:
        self._labels = np.arange(labels)
        self._external, self._internal = Ngrams(store / "external"), Ngrams(store / "internal")
        self._backoff = Table(store / "backoff", np.uint32, labels)
        self._words = store.array("words", np.uint32, labels) + 1.0
        self._mean_lengths = store.array("mean lengths", np.float32, labels)
        if (self._mean_lengths < 1.001).any():
            raise ValueError("a mean length is out of range")

    def posteriors(self, batch: TokenBatch, spans: Spans) -> Array:
        """For each chunk and type, the probability summed over the other chunks' types."""
        internal = self._internal_scores(batch, spans)
        return forward_backward(self._external_scores(batch, spans) + internal[:, None])

    def _internal_scores(self, batch: TokenBatch, spans: Spans) -> Array:
        tokens = spans.tokens()
        shares = prior = self._words / self._words.sum()
        for keys in backoff_keys(batch):
            shares = smoothed(self._backoff[keys[tokens]], shares, _BACKOFF_SMOOTHING)
        grams = [each[:, None] for each in internal_windows(batch, spans)]
        words = self._internal.log_probabilities(
            self._labels, grams, shares / prior * _NEW_IN_CHUNK
        )
        stop = 1 / self._mean_lengths.astype(float)
        lengths = np.log(stop) + (spans.lengths[:, None] - 1) * np.log1p(-stop)
        scores: Array = spans.reduce(np.add, words) + lengths
        return scores

    def _external_scores(self, batch: TokenBatch, spans: Spans) -> Array:
        """For each chunk, by the type of the chunk before it and by its own."""
        words, numbers = collapse(batch, spans)
        nearest = np.max(numbers, axis=0)
        near = nearest >= 0
        own = type_symbols(self._labels)
        grams = []
        for symbols, chunk in zip(words, numbers, strict=True):
            # A third chunk in the window matches nothing, which cuts the history short there.
            age = np.where(chunk >= 0, nearest - chunk, -1)[near, None, None]
            choices = symbols[near, None, None], own, own[:, None]
            grams.append(np.select([age < 0, age == 0, age == 1], choices, np.uint64(1)))
        logs = self._external.log_probabilities(_NO_OWNER, grams, np.array(_NEW_IN_CONTEXT))
        scores = np.zeros((len(spans.starts), *logs.shape[1:]))
        np.add.at(scores, nearest[near], logs)
        return scores
