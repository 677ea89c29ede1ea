"""Puts listed names in the place of labelled ones, so that a model cannot get by on memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from speedread.text import Tokenizer, Tokens
from speedread.training.window.samples import CERTAIN, Sample

_BEGIN, _INSIDE, _LAST = 1, 2, 3


@dataclass(frozen=True)
class Swapper:
    """Swaps whole names of several words, which teaches how long names are built."""

    names: Mapping[int, Sequence[Sequence[str]]]
    """For a label's number, some lists of names of several words. Each list is as likely."""
    tokenizer: Tokenizer
    chance: float

    def __call__(self, sample: Sample, random: Random) -> Sample:
        tags, words = sample.targets.argmax(1), sample.tokens.words()
        certain = np.eye(sample.targets.shape[1], dtype=np.uint8) * np.uint8(CERTAIN)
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
            targets += [sample.targets[copied:first], certain[4 * label + parts]]
            copied = last + 1
        if not copied:
            return sample
        sentences = [
            [word for piece in pieces[first:stop] for word in piece]
            for first, stop in sample.tokens.sentence_ranges()
        ]
        targets.append(sample.targets[copied:])
        return Sample(Tokens.from_sentences(sentences), np.concatenate(targets), sample.source)


@dataclass(frozen=True)
class Renamer:
    """Swaps single words, alike throughout a document, which teaches reliance on context."""

    words: Mapping[int, Sequence[Sequence[str]]]
    """For a tag's number, some lists of words that can have it. Each list is as likely."""

    def __call__(self, sample: Sample, random: Random, chance: float) -> Sample:
        tags, words = sample.targets.argmax(1), sample.tokens.words()
        renamed: dict[tuple[str, int], str | None] = {}
        for place in np.flatnonzero(np.isin(tags, list(self.words))).tolist():
            word, tag = words[place], int(tags[place])
            # Shorter words are mostly acronyms and particles.
            if len(word) < 4 or not word.isalpha() or not word[0].isupper():
                continue
            key = word.lower(), (tag - 1) // 4
            if key not in renamed:
                chosen = random.random() < chance
                renamed[key] = random.choice(random.choice(self.words[tag])) if chosen else None
            if new := renamed[key]:
                words[place] = new.upper() if word.isupper() else new
        sentences = [words[first:stop] for first, stop in sample.tokens.sentence_ranges()]
        return Sample(Tokens.from_sentences(sentences), sample.targets, sample.source)
