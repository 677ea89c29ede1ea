"""The text that the English model learns from, varied afresh for each round."""

from functools import cached_property
from pathlib import Path
from random import Random

from recipes import gazetteers
from recipes.worldwide import read_worldwide_as_conll
from speedread.text import Tokenizer, Tokens, split_compounds
from speedread.training.corpus import read_conll, read_raw_texts, read_wikineural
from speedread.training.window.samples import Sample, samples_of, tag_names
from speedread.training.window.splitting import split_sample
from speedread.training.window.swapping import Renamer, Swapper

LABELS = ("LOC", "MISC", "ORG", "PER")
_BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"
# The engine splits the compounds of raw text and not those of given tokens, so it must know both.
_WHOLE_SHARE = 0.3
_WHOLE_SHARE_OF_GIVEN = 0.6


class EnglishText:
    def __init__(self, data: Path) -> None:
        self.data = data
        self.tokenizer = Tokenizer("en")

    @cached_property
    def conll(self) -> list[Sample]:
        return samples_of(read_conll(self.data / "conll2003-en/train.conll.xz"), LABELS, source=1)

    @cached_property
    def worldwide(self) -> list[tuple[Sample, Sample]]:
        """Each article with its compounds whole, and split."""
        whole, split = (
            samples_of(read_worldwide_as_conll(self.data, "train", whole_compounds=each), LABELS, 2)
            for each in (True, False)
        )
        return list(zip(whole, split, strict=True))

    @cached_property
    def silver(self) -> list[Sample]:
        return samples_of(read_wikineural(self.data, "en"), LABELS, source=3)

    @cached_property
    def gold_tokens(self) -> list[Tokens]:
        return [sample.tokens for sample in self.conll + [split for _, split in self.worldwide]]

    @cached_property
    def raw(self) -> list[Tokens]:
        paths = sorted(set(self.data.glob("raw-*/*.jsonl.xz")) - {self.data / _BENCHMARK_TEXT})
        documents = [self.tokenizer(text) for path in paths for text in read_raw_texts(path)]
        random = Random(0)
        random.shuffle(documents)
        for number, tokens in enumerate(documents):
            if random.random() >= _WHOLE_SHARE:
                documents[number] = split_compounds(tokens)
        return documents

    @cached_property
    def rename(self) -> Renamer:
        words, tags = gazetteers.name_words(self.data), tag_names(LABELS)
        return Renamer({tags.index(tag): words[tag] for tag in words})

    @cached_property
    def _swap(self) -> Swapper:
        names = gazetteers.long_names(self.data)
        return Swapper({LABELS.index(key): names[key] for key in names}, self.tokenizer, chance=0.3)

    def some_silver(self, random: Random) -> list[Sample]:
        return self._varied(random.sample(self.silver, len(self.silver) // 5), random)

    def gold(self, random: Random) -> list[Sample]:
        """All the gold, with some long names swapped for listed ones."""
        return self._varied(self.conll, random) + [
            self._swap(whole, random)
            if random.random() < _WHOLE_SHARE
            else _split(self._swap(split, random))
            for whole, split in self.worldwide
        ]

    def _varied(self, given: list[Sample], random: Random) -> list[Sample]:
        swapped = [self._swap(sample, random) for sample in given]
        return [
            each if random.random() < _WHOLE_SHARE_OF_GIVEN else _split(each) for each in swapped
        ]


def _split(sample: Sample) -> Sample:
    return split_sample(sample, unclear_label=LABELS.index("MISC"))
