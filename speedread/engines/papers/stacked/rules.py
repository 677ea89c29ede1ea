"""Transformation rules: where a template has given values, change the chunk tag."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speedread.engines.papers.common._index import Index
from speedread.engines.papers.common.arrays import Array, Mask, only
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.stacked.templates import Chunks, Question, Template


class Rule(NamedTuple):
    template: int
    words: int
    chunks: int
    target: int


def questions_of(
    templates: Sequence[Template], batch: TokenBatch, open_to: Mask
) -> list[list[Question]]:
    """Each template's questions. No rule matches a token that is not open to change."""
    return [
        [Question(only(open_to, words), offsets) for words, offsets in template.questions(batch)]
        for template in templates
    ]


def matches(rule: Rule, questions: Sequence[Question], chunks: Chunks) -> Array:
    found = []
    for words, offsets in questions:
        tokens = np.flatnonzero(words == np.uint64(rule.words))
        found.append(tokens[chunks.around(tokens, offsets) == np.uint64(rule.chunks)])
    return found[0] if len(found) == 1 else np.unique(np.concatenate(found))


class Rules:
    def __init__(self, store: Store, size: int) -> None:
        self.templates = [Template(text) for text in store.strings("templates")]
        self._rules = store.array("rules", np.uint64, None, len(Rule._fields))
        if (self._rules[:, 0] >= len(self.templates)).any() or (self._rules[:, 3] >= size).any():
            raise ValueError("a rule names a template or a tag that does not exist")
        self._index = Index()
        self._numbers = self._index.rows(self._rules[:, 1], grow=True)

    def apply(self, batch: TokenBatch, chunks: Chunks, open_to: Mask) -> None:
        questions = questions_of(self.templates, batch, open_to)
        # Most rules are about words that a document does not have.
        present = np.zeros((len(questions), len(self._index) + 1), bool)
        for number, ways in enumerate(questions):
            for question in ways:
                present[number, self._index.rows(question.words)] = True
        for rule in map(
            Rule._make, self._rules[present[self._rules[:, 0], self._numbers]].tolist()
        ):
            chunks[matches(rule, questions[rule.template], chunks)] = rule.target
