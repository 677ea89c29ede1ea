"""Each bundled language's speed, on as much of its own corpus as all of them have."""

import statistics
from functools import partial
from itertools import accumulate, takewhile

from benchmarks.library.harness import Setup, in_fresh_process, load_and_time, rate, table
from benchmarks.library.throughput import load_tagger
from recipes.cards import CORPORA
from speedread.text import Tokenizer
from speedread.training.corpus import read_conll

_TOKENS = 200_000
_SENTENCES_IN_A_TEXT = 20


def report(setup: Setup) -> str:
    samples = {language: _sample(setup, language) for language in CORPORA}
    rounds = [
        [
            tokens / in_fresh_process(load_and_time, partial(load_tagger, language), texts)
            for language, (texts, tokens) in samples.items()
        ]
        for _ in range(setup.repeats)
    ]
    speeds = dict(zip(samples, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    rows = [
        [f"`{language}`", rate(speed), f"{speed / speeds['en']:.2f}"]
        for language, speed in speeds.items()
    ]
    return table(["Model", "Tokens per CPU-second", "Speed, English = 1"], rows)


def _sample(setup: Setup, language: str) -> tuple[list[str], int]:
    """Texts of equal length, as not every corpus marks its documents, and their count of tokens."""
    examples = read_conll(setup.data / CORPORA[language] / "train.conll.xz")
    sentences = [line for example in examples for line in example.tokens.text.split("\n")]
    texts = [
        " ".join(sentences[first : first + _SENTENCES_IN_A_TEXT])
        for first in range(0, len(sentences), _SENTENCES_IN_A_TEXT)
    ]
    running = accumulate(map(len, map(Tokenizer(language), texts)))
    totals = list(takewhile(lambda total: total <= _TOKENS, running))
    return texts[: len(totals)], totals[-1]
