"""The sieve engine's speed on the benchmark text: the paper's tables 6 and 12."""

import time
from collections.abc import Callable, Sequence

from recipes.papers import corpora, sieve
from recipes.papers.stages import PaperStages, Row
from speedread.engines.papers.sieve.pos import SievePos
from speedread.engines.papers.sieve.tagger import SieveEngine
from speedread.text import Tokenizer, Tokens
from speedread.training.corpus import read_raw_texts


def table(stages: PaperStages) -> list[Row]:
    engine, tokenizer = SieveEngine(sieve.model(stages)), Tokenizer("en")
    pos = SievePos(engine.store / "pos")
    documents = [tokenizer(text) for text in read_raw_texts(stages.data / corpora.BENCHMARK_TEXT)]
    millions = sum(map(len, documents)) / 1e6
    return [
        Row(f"{name}, millions of tokens a second", [paper], [millions / _seconds(tag, documents)])
        for name, paper, tag in (
            ("Parts of speech", 0.318, pos),
            ("Entities", 0.153, engine.find),
        )
    ]


def _seconds(tag: Callable[[Tokens], object], documents: Sequence[Tokens]) -> float:
    """One pass only: a second would find every rare word in the caches."""
    started = time.process_time()
    for tokens in documents:
        tag(tokens)
    return time.process_time() - started
