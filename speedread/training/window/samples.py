"""Documents with a target for each token, and the variations that training makes of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random

import numpy as np
from numpy.typing import NDArray

from speedread.text import Tokens
from speedread.training.casing import RECASINGS, spoken
from speedread.training.example import OUTSIDE, Example

CERTAIN = 255


@dataclass(frozen=True)
class Sample:
    tokens: Tokens
    targets: NDArray[np.uint8]
    """For each token, each tag's probability times CERTAIN."""
    source: int = 0
    """Tells a teacher whose conventions the targets follow; 0 is nobody's."""


def tag_names(labels: Sequence[str]) -> list[str]:
    return [OUTSIDE, *(f"{prefix}-{label}" for label in labels for prefix in "BILU")]


def samples_of(examples: Sequence[Example], labels: Sequence[str], source: int = 0) -> list[Sample]:
    numbers = {name: number for number, name in enumerate(tag_names(labels))}
    certain = np.eye(len(numbers), dtype=np.uint8) * np.uint8(CERTAIN)
    return [
        Sample(
            example.tokens, certain[[numbers.get(tag, 0) for tag in example.bilou_tags()]], source
        )
        for example in examples
        if len(example.tokens)
    ]


@dataclass(frozen=True)
class Augmentation:
    """How often a document is shown as a headline, a transcript or a snippet would look."""

    title: float = 0.02
    headline: float = 0.02
    upper: float = 0.03
    lower: float = 0.02
    speech: float = 0.01
    snippets: float = 0.1

    def vary(self, sample: Sample, random: Random) -> Iterator[Sample]:
        shares = {name: getattr(self, name) for name in (*RECASINGS, "speech")}
        (style,) = random.choices([*shares, None], [*shares.values(), 1 - sum(shares.values())])
        if style == "speech":
            sample = _as_speech(sample)
        elif style:
            sample = _recased(sample, RECASINGS[style])
        if random.random() < self.snippets:
            yield from _snippets(sample, random)
        else:
            yield sample


def _recased(sample: Sample, recase: Callable[[str], str]) -> Sample:
    sentences = [list(map(recase, sentence)) for sentence in sample.tokens.sentences()]
    return Sample(Tokens.from_sentences(sentences), sample.targets, sample.source)


def _as_speech(sample: Sample) -> Sample:
    written = sample.tokens.words()
    words = list(map(spoken, written))
    # A mark that opens or closes an entity stays, or the entity's tags would not be whole.
    tags = sample.targets.argmax(1)
    edges = ((tags > 0) & (tags % 4 != 2)).tolist()
    # So does a compound's joint, which is an empty word.
    kept = [i for i, word in enumerate(words) if word or edges[i] or not written[i]]
    tokens = Tokens.from_sentences([[words[i] or (written[i] and ".") for i in kept]])
    return Sample(tokens, sample.targets[kept], sample.source)


def _snippets(sample: Sample, random: Random) -> Iterator[Sample]:
    sentences = sample.tokens.sentences()
    offsets = np.cumsum([0, *map(len, sentences)])
    cuts = [0, *(i for i in range(1, len(sentences)) if random.random() < 0.6), len(sentences)]
    for first, stop in pairwise(cuts):
        targets = sample.targets[offsets[first] : offsets[stop]]
        yield Sample(Tokens.from_sentences(sentences[first:stop]), targets, sample.source)
