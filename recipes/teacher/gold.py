"""Labelled documents as the pretrained teacher's targets."""

from collections.abc import Iterable

import numpy as np

from recipes.scheme import KINDS, TAGS
from recipes.teacher.network import NO_TARGET, Gold
from speedread.training.example import Example


def as_gold(examples: Iterable[Example], convention: str) -> list[Gold]:
    return [_as_gold(example.with_split_compounds(), convention) for example in examples]


def _as_gold(example: Example, convention: str) -> Gold:
    tags = np.array([TAGS.index(tag) for tag in example.bilou_tags()], np.int64)
    # A corpus's own tokens keep compounds whole, so their tags do not say what the parts are.
    tags[[i for i, word in enumerate(example.tokens.words()) if "-" in word[1:-1]]] = NO_TARGET
    kinds = [KINDS.index(kind) if kind else NO_TARGET for kind in example.token_kinds()]
    return Gold(example.tokens, tags, np.array(kinds, np.int64), convention)
