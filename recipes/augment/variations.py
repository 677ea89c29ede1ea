"""Fresh names and generated forms for each round, or the text would be learned by heart."""

from collections.abc import Callable, Iterable, Sequence
from random import Random

from recipes.augment.forms import Forms
from recipes.augment.headlines import headline_of, with_short_mention
from recipes.corpora.gold import OURS, as_samples
from recipes.lexicon import gazetteers
from recipes.lexicon.name_table import name_swapper
from recipes.scheme import LABELS, TAGS
from recipes.sources import Data
from speedread.training.window.samples import Sample, joined
from speedread.training.window.splitting import whole_sample
from speedread.training.window.swapping import Renamer

MISC = LABELS.index("MISC")


class Variations:
    def __init__(self, data: Data, language: str) -> None:
        words = gazetteers.name_words(data)
        renamer = Renamer({TAGS.index(tag): lists for tag, lists in words.items() if lists})
        self._changes: list[Callable[[Sample, Random, float], Sample]]
        self._changes = [renamer, name_swapper(data, language)]
        self._forms = Forms(data, language)

    def varied(
        self, samples: Iterable[Sample], random: Random, share: float, whole: float
    ) -> list[Sample]:
        """`share` of the samples get some other names, and `whole` keep their compounds whole."""
        results = []
        for sample in samples:
            if random.random() < share:
                sample = random.choice(self._changes)(sample, random, 0.4)
            results.append(whole_sample(sample, MISC) if random.random() < whole else sample)
        return results

    def with_headlines(self, samples: Sequence[Sample], random: Random) -> list[Sample]:
        news = [each for each in samples if each.source == OURS]
        return [
            *(with_short_mention(each, random) for each in news),
            *filter(None, (headline_of(each, random) for each in news)),
            *(each for each in samples if each.source != OURS),
        ]

    def generated(self, count: int, real: Sequence[Sample], random: Random) -> list[Sample]:
        """Most stand alone. The others open or close one of the `real` samples."""
        forms = as_samples([self._forms.generate(random) for _ in range(count)])
        return [
            joined(random.sample([form, random.choice(real)], 2))
            if random.random() < 0.08
            else form
            for form in forms
        ]
