"""Puts listed names in the place of labelled ones, which teaches how long names are built."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from speedread.text import Tokenizer, Tokens
from speedread.training.neural.lessons import CERTAIN, Lesson

_BEGIN, _INSIDE, _LAST = 1, 2, 3


@dataclass(frozen=True)
class Swapper:
    names: Mapping[int, Sequence[Sequence[str]]]
    """For a label's number, some lists of names of several words. Each list is as likely."""
    tokenizer: Tokenizer
    chance: float

    def __call__(self, lesson: Lesson, random: Random) -> Lesson:
        tags, words = lesson.targets.argmax(1), lesson.tokens.words()
        certain = np.eye(lesson.targets.shape[1], dtype=np.uint8) * np.uint8(CERTAIN)
        pieces = [[word] for word in words]
        targets, copied = [], 0
        for first in np.flatnonzero(tags % 4 == _BEGIN).tolist():
            label, last = int(tags[first]) // 4, first + 1
            if label not in self.names or random.random() >= self.chance:
                continue
            while last < len(tags) and tags[last] == 4 * label + _INSIDE:
                last += 1
            name = self.tokenizer(random.choice(random.choice(self.names[label]))).words()
            if last == len(tags) or tags[last] != 4 * label + _LAST or len(name) < 2:
                continue
            pieces[first : last + 1] = [name, *[[]] * (last - first)]
            parts = np.array([_BEGIN, *[_INSIDE] * (len(name) - 2), _LAST])
            targets += [lesson.targets[copied:first], certain[4 * label + parts]]
            copied = last + 1
        if not copied:
            return lesson
        sentences = [
            [word for piece in pieces[first:stop] for word in piece]
            for first, stop in lesson.tokens.sentence_ranges()
        ]
        targets.append(lesson.targets[copied:])
        return Lesson(Tokens.from_sentences(sentences), np.concatenate(targets), lesson.source)
