"""Each bundled language's speed, on the same amount of its own news."""

from collections.abc import Iterable
from functools import partial
from operator import truediv
from statistics import median

from benchmarks.library.harness import Setup
from benchmarks.library.tools import load_tagger
from benchmarks.library.turns import Job
from benchmarks.markdown import table
from speedread import LANGUAGES
from speedread.text import Tokenizer
from speedread.training.corpus import read_raw_texts

_TOKENS = 200_000


def report(setup: Setup) -> str:
    samples = {language: _sample(setup, language) for language in LANGUAGES}
    jobs = [Job(partial(load_tagger, language), texts) for language, (texts, _) in samples.items()]
    speeds = setup.speeds(jobs, [count for _, count in samples.values()])
    english = speeds[LANGUAGES.index("en")]
    shares = [f"{median(map(truediv, each, english)):.2f}" for each in speeds]
    return table(["Model", *(f"`{each}`" for each in LANGUAGES)], [["Speed, English = 1", *shares]])


def _sample(setup: Setup, language: str) -> tuple[list[str], int]:
    """The first articles, and their count of tokens."""
    news: Iterable[str] = setup.texts
    if language != "en":
        news = read_raw_texts(setup.data / f"news-{language}" / "news.jsonl.xz")
    tokenize, texts, total = Tokenizer(language), [], 0
    for text in news:
        texts.append(text)
        total += len(tokenize(text))
        if total >= _TOKENS:
            break
    return texts, total
