"""Reads the project's own labels. labels/README.md says how they were made."""

import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from recipes.corpora.news import Passage
from recipes.sources import Data
from speedread.errors import InputError
from speedread.text import Tokenizer
from speedread.training.corpus import json_records, read_text
from speedread.training.example import Example, Span

FOLDER = "corpora/labels"


class Name(NamedTuple):
    text: str
    label: str
    kind: str | None


def read_labelled(data: Data, name: str, language: str) -> list[Example]:
    """A set of labels, joined to its text from the data folder."""
    tokenizer = Tokenizer(language)
    examples = []
    for place, passage, record in records(data.own(f"{FOLDER}/{name}.jsonl")):
        text = passage.text(data)
        if zlib.crc32(text.encode()) != record["crc32"]:
            raise InputError(f"{place}: {data / passage.file} is not the text that was labelled")
        spans = [Span(*entity[:3]) for entity in record["entities"]]
        kinds = {Span(*entity[:3]): entity[3] for entity in record["entities"] if entity[3:]}
        examples.append(Example(tokenizer(text), spans, kinds))
    return examples


@cache
def read_names(data: Data, language: str) -> list[Name]:
    """The usual labels of common names: the language's own, and the English tables' for others."""
    names: dict[str, Name] = {}
    for table in dict.fromkeys([language, "en", "world", "open"]):
        for path in data.own_files(f"{FOLDER}/{table}-names.tsv"):
            for line in read_text(path).splitlines():
                text, label, *kind = line.split("\t")
                names.setdefault(text, Name(text, label, kind[0] if kind else None))
    return list(names.values())


def records(path: Path) -> Iterator[tuple[str, Passage, dict[str, Any]]]:
    for place, record in json_records(path, read_text(path)):
        yield place, Passage(*map(record.__getitem__, Passage._fields)), record
