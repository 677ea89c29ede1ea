"""Our own tools for timing. They use only what the last release has too."""

import speedread
from benchmarks.library.turns import Tool
from speedread.articles import Annotator, AnnotatorOptions
from speedread.text import Tokenizer


def load_tagger(model: str, entities: str | None = None) -> Tool:
    tagger = speedread.load(model, entities=entities)
    return lambda text: tagger(text).entities


def load_annotator(model: str) -> Tool:
    return Annotator(AnnotatorOptions(model=model)).annotate


def load_tokenizer() -> Tool:
    return Tokenizer("en")


def load_split() -> Tool:
    return str.split
