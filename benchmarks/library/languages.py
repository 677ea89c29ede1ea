"""Each bundled language's speed, on as much of its own corpus as all of them have."""

from functools import partial
from itertools import accumulate, takewhile

from benchmarks.library.harness import Setup, ratio
from benchmarks.library.tools import load_tagger
from benchmarks.library.turns import Job
from benchmarks.markdown import table
from recipes.cards import CORPORA
from speedread.text import Tokenizer
from speedread.training.corpus import read_conll

_TOKENS = 200_000
_SENTENCES_IN_A_TEXT = 20


def report(setup: Setup) -> str:
    samples = {language: _sample(setup, language) for language in CORPORA}
    jobs = [Job(partial(load_tagger, language), texts) for language, (texts, _) in samples.items()]
    speeds = dict(
        zip(samples, setup.speeds(jobs, [count for _, count in samples.values()]), strict=True)
    )
    rows = [[f"`{language}`", ratio(each, speeds["en"])] for language, each in speeds.items()]
    return table(["Model", "Speed, English = 1"], [row for row in rows if row[0] != "`en`"])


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
