"""A linear-chain CRF with the usual word features, as people build one with CRFsuite."""

import re
from collections.abc import Sequence
from pathlib import Path

import pycrfsuite  # type: ignore[import-untyped]

from benchmarks.library.harness import CACHE
from speedread import Entity
from speedread.text import Tokens
from speedread.training.corpus import read_conll
from speedread.training.example import spans_of_tags

_MODEL = CACHE / "conll2003.crfsuite"
_SHAPES = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", "X" * 26 + "x" * 26 + "d" * 10
)
_REPEATS = re.compile(r"(.)\1+")


class Crf:
    def __init__(self) -> None:
        self._tagger = pycrfsuite.Tagger()
        self._tagger.open(str(_MODEL))

    def find(self, tokens: Tokens) -> list[Entity]:
        words, offsets = tokens.words(), tokens.spans()
        entities = []
        for first, stop in tokens.sentence_ranges():
            for left, right, label in spans_of_tags(self._tagger.tag(_features(words[first:stop]))):
                start, end = offsets[first + left][0], offsets[first + right - 1][1]
                entities.append(Entity(tokens.text[start:end], label, start, end, 1.0))
        return entities


def train_once(data: Path) -> None:
    if _MODEL.exists():
        return
    trainer = pycrfsuite.Trainer(params={"c1": 0.1, "c2": 0.1, "max_iterations": 60}, verbose=False)
    for example in read_conll(next((data / "conll2003-en").glob("train.conll*"))):
        words, tags = example.tokens.words(), example.bilou_tags()
        for first, stop in example.tokens.sentence_ranges():
            trainer.append(_features(words[first:stop]), tags[first:stop])
    CACHE.mkdir(parents=True, exist_ok=True)
    unfinished = _MODEL.with_suffix(".part")
    trainer.train(str(unfinished))
    unfinished.replace(_MODEL)


def _features(words: Sequence[str]) -> list[list[str]]:
    edge = ["", ""]
    lower = [*edge, *(word.lower() for word in words), *edge]
    shapes = [*edge, *(_REPEATS.sub(r"\1", word.translate(_SHAPES)) for word in words), *edge]
    return [
        [
            "bias",
            f"word={word}",
            *(f"lower{j}={lower[i + j]}" for j in (-2, -1, 0, 1, 2)),
            *(f"shape{j}={shapes[i + j]}" for j in (-1, 0, 1)),
            *(f"prefix={lower[i][:n]}" for n in (2, 3)),
            *(f"suffix={lower[i][-n:]}" for n in (2, 3, 4)),
        ]
        for i, word in enumerate(words, len(edge))
    ]
