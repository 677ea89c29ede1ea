"""Reads the project's own labels. labels/README.md says how they were made."""

import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from recipes.news import Passage, articles
from speedread.errors import InputError
from speedread.text import Tokenizer
from speedread.training.corpus import json_records, read_text
from speedread.training.example import Example, Span

FOLDER = Path(__file__).with_name("labels")
_OPENING = 50


class Name(NamedTuple):
    text: str
    label: str
    kind: str | None


def read_labelled(data: Path, name: str, language: str) -> list[Example]:
    """A set of labels, joined to its text from the data folder."""
    tokenizer = Tokenizer(language)
    examples = []
    for place, passage, record in _records(name):
        text = passage.text(data)
        if zlib.crc32(text.encode()) != record["crc32"]:
            raise InputError(f"{place}: {data / passage.file} is not the text that was labelled")
        spans = [Span(*entity[:3]) for entity in record["entities"]]
        kinds = {Span(*entity[:3]): entity[3] for entity in record["entities"] if entity[3:]}
        examples.append(Example(tokenizer(text), spans, kinds))
    return examples


def trainable_articles(data: Path, file: str) -> list[str]:
    """A file's articles, without those that a dev passage comes from or that open as one does."""
    texts = articles(data, file)
    openings = {texts[number][:_OPENING] for name, number in _dev_articles() if name == file}
    return [text for text in texts if text[:_OPENING] not in openings]


@cache
def _dev_articles() -> frozenset[tuple[str, int]]:
    return frozenset(
        (passage.file, passage.article)
        for path in FOLDER.glob("*-dev.jsonl")
        for _, passage, _ in _records(path.stem)
    )


@cache
def read_names(language: str) -> list[Name]:
    """The usual labels of common names: the language's own, and the English table's for others."""
    names: dict[str, Name] = {}
    for table in dict.fromkeys([language, "en"]):
        for line in read_text(FOLDER / f"{table}-names.tsv").splitlines():
            text, label, *kind = line.split("\t")
            names.setdefault(text, Name(text, label, kind[0] if kind else None))
    return list(names.values())


def _records(name: str) -> Iterator[tuple[str, Passage, dict[str, Any]]]:
    path = FOLDER / f"{name}.jsonl"
    for place, record in json_records(path, read_text(path)):
        yield place, Passage(*map(record.__getitem__, Passage._fields)), record
