"""What a teacher learns from: windows like those that it will be asked to read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

from recipes.teacher.network import Lesson
from speedread.careful.subwords import Cutter
from speedread.careful.windows import Page, Range, merged
from speedread.training.window.augmentation import Augmentation
from speedread.training.window.samples import Sample

_REACHES = (6, 9, 12, 16, 60)
_RECASING = Augmentation(0.02, 0.01, upper=0.015, lower=0.025, speech=0, snippets=0)
# A name is shown this many times at most, and a capitalised word that is no name once.
_MOST_MENTIONS = 2


def lessons_of(samples: Sequence[Sample], cut: Cutter, subwords: int) -> list[Lesson]:
    """Up to so many subwords, around words that are new. Common names teach little."""
    random, lessons = Random(subwords), []
    seen: Counter[tuple[str, int]] = Counter()
    for original in random.sample(samples, len(samples)):
        doubts = list(_new_words(original, seen))
        (sample,) = _RECASING.vary(original, random)
        page, reach = Page(sample.tokens), random.choice(_REACHES)
        for piece in cut(page, merged(page.window(doubt, reach) for doubt in doubts)):
            if len(piece.tokens):
                lessons.append(Lesson(piece, sample))
                subwords -= len(piece.subwords)
        if subwords <= 0:
            break
    return lessons


def _new_words(sample: Sample, seen: Counter[tuple[str, int]]) -> Iterator[Range]:
    words, outside = sample.tokens.words(), sample.targets.argmax(1) == 0
    openers = {first for first, _ in sample.tokens.sentence_ranges()}
    others = [
        (i, i + 1, -1)
        for i, word in enumerate(words)
        if outside[i] and word[:1].isupper() and i not in openers
    ]
    for first, stop, label in [*sample.entities(), *others]:
        key = " ".join(words[first:stop]), label
        seen[key] += 1
        if seen[key] <= (_MOST_MENTIONS if label >= 0 else 1):
            yield first, stop
