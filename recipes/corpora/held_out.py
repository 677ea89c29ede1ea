"""Keeps the text that models are scored on away from everything that learns."""

import re
from collections.abc import Iterator
from functools import cache

from recipes.corpora.labelled import FOLDER, records
from recipes.corpora.news import articles
from recipes.settings import HELD_OUT
from recipes.sources import Data

_OPENING = 50
# The opening of each sentence. An agency's story runs in many outlets, under other headlines.
_SENTENCE = re.compile(r"(?:^|\n|\. )([^\n.]{80})")


def trainable_articles(data: Data, file: str) -> list[str]:
    """A file's articles, without the held-out outlets' and any that repeat a scored one."""
    return [each.text for each in articles(data, file) if is_trainable(data, file, *each)]


def is_trainable(data: Data, file: str, text: str, outlet: str) -> bool:
    marks = _scored_marks(data, file.partition("/")[0])
    return outlet not in HELD_OUT and not (marks and marks.intersection(_marks(text)))


@cache
def _scored_marks(data: Data, folder: str) -> frozenset[str]:
    # Only the places of these sets are read, so the open model may see those of every set.
    scoring = Data(data.root)
    paths = [path for part in ("dev", "test") for path in scoring.own_files(f"{FOLDER}/*-{part}.*")]
    return frozenset(
        mark
        for path in paths
        for _, passage, _ in records(path)
        if passage.file.partition("/")[0] == folder
        for mark in _marks(articles(data, passage.file)[passage.article].text)
    )


def _marks(text: str) -> Iterator[str]:
    yield text[:_OPENING]
    yield from _SENTENCE.findall(text)
