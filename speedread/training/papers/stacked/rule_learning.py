"""Transformation-based learning: again and again, the rule that removes the most errors.

Counting every rule after every change is slow. So a survey lists the good rules, they are taken
best first, each counted anew just before it is applied, and the next survey comes when the list
has gone stale.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from speedread.engines.papers.common._index import Index
from speedread.engines.papers.common.arrays import Ints, Mask, combine, only
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.stacked.rules import Rule, matches, questions_of
from speedread.engines.papers.stacked.templates import Chunks, Question, Template

_LEAST_GAIN = 2
_STALE = 0.7
_ALL = slice(None)


def learn_rules(
    store: Store,
    texts: Sequence[str],
    batch: TokenBatch,
    chunks: Chunks,
    truth: Ints,
    open_to: Mask,
) -> None:
    """Learn from the tokens that are open to change, and leave `chunks` as the rules make them."""
    questions = questions_of([Template(text) for text in texts], batch, open_to)
    rules: list[Rule] = []
    while queue := _survey(questions, chunks, truth, open_to):
        floor = max(_LEAST_GAIN, -queue[0][0] * _STALE)
        known = len(rules)
        while queue and -queue[0][0] >= floor:
            expected, rule = heapq.heappop(queue)
            tokens = matches(rule, questions[rule.template], chunks)
            gain = int(
                (truth[tokens] == rule.target).sum() - (truth[tokens] == chunks[tokens]).sum()
            )
            if gain >= -expected:
                chunks[tokens] = rule.target
                rules.append(rule)
            elif gain >= _LEAST_GAIN:
                heapq.heappush(queue, (-gain, rule))
        if len(rules) == known:
            break
    store.note("templates", list(texts))
    store.put("rules", np.array(rules, np.uint64).reshape(-1, len(Rule._fields)), np.uint64)


def _survey(
    questions: Sequence[Sequence[Question]], chunks: Chunks, truth: Ints, open_to: Mask
) -> list[tuple[int, Rule]]:
    """A heap of every rule that would gain enough, under its gain negated."""
    right = chunks[_ALL] == truth
    wrong = np.flatnonzero(~right & open_to)
    contexts = {
        offsets: chunks.around(_ALL, offsets)
        for offsets in {question.chunk_offsets for ways in questions for question in ways}
    }
    queue = []
    for number, ways in enumerate(questions):
        words = np.stack([question.words for question in ways], 1)
        around = np.stack([contexts[question.chunk_offsets] for question in ways], 1)
        situations = combine(words, around)
        for later in range(1, len(ways)):
            # A token counts once, even if it meets a rule in two ways.
            situations[:, later] *= (situations[:, :later] != situations[:, [later]]).all(1)
        index = Index()
        rows = index.rows(situations[wrong], grow=True)
        harm = np.bincount(index.rows(situations[right]).ravel(), minlength=len(index) + 1)
        fixes = combine(rows, truth[wrong, None])
        _, places, good = np.unique(fixes, return_index=True, return_counts=True)
        tokens, way = wrong[places // len(ways)], places % len(ways)
        gains = only(rows.flat[places] > 0, good - harm[rows.flat[places]])
        columns = words[tokens, way], around[tokens, way], truth[tokens], gains
        for *fields, gain in zip(*(c[gains >= _LEAST_GAIN].tolist() for c in columns), strict=True):
            queue.append((-gain, Rule(number, *fields)))
    heapq.heapify(queue)
    return queue
