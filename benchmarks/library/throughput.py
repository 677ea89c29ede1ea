"""Raw text to entities on one core. This needs none of the peers."""

from functools import partial

import speedread
from benchmarks.library.harness import Setup, Tool, rate, table
from speedread.text import Tokenizer


def load_tagger(model: str, entities: str | None = None) -> Tool:
    tagger = speedread.load(model, entities=entities)
    return lambda text: tagger(text).entities


def load_tokenizer() -> Tool:
    return Tokenizer("en")


def load_split() -> Tool:
    return str.split


def report(setup: Setup) -> str:
    names = ["Raw text to entities", "Tokens and sentences alone", "`str.split`"]
    speeds = setup.speeds([partial(load_tagger, setup.model), load_tokenizer, load_split])
    rows = [
        [name, rate(speed), f"{speeds[-1] / speed:.2f}"]
        for name, speed in zip(names, speeds, strict=True)
    ]
    return f"{len(setup.texts):,} articles, {sum(setup.token_counts):,} tokens.\n\n" + table(
        ["Job", "Tokens per CPU-second", "Time, `str.split` = 1"], rows
    )
