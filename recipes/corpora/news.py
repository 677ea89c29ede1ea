"""The raw news, and the stretches of it that labels refer to."""

from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from recipes.sources import Data
from speedread.errors import InputError
from speedread.training.corpus import json_records, read_text

# Nothing learns from it, so that the benchmark meets new words as a live feed does.
BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"
# These files name no outlets, but their last articles are known to be all of one.
_LAST_ARTICLES = {"news-pt/news.jsonl.xz": (795, "expresso.pt")}


class Article(NamedTuple):
    text: str
    """The title and the body, joined by a blank line."""
    outlet: str


class Passage(NamedTuple):
    file: str
    article: int
    start: int
    end: int

    def text(self, data: Data) -> str:
        return articles(data, self.file)[self.article].text[self.start : self.end]


def raw_files(data: Data, language: str) -> list[str]:
    files = data.files("raw-*/*.jsonl.xz" if language == "en" else f"news-{language}/*.jsonl.xz")
    return [file for file in files if file != BENCHMARK_TEXT] + data.files(f"ntrex/{language}.txt")


def articles(data: Data, file: str) -> list[Article]:
    if file == BENCHMARK_TEXT:
        raise InputError(f"{file} is the benchmark text, and no model may learn from it")
    return _read(data / file, *_LAST_ARTICLES.get(file, (0, "")))


@cache
def _read(path: Path, last: int, their_outlet: str) -> list[Article]:
    if path.suffix == ".txt":
        return _read_ntrex(path)
    found = [
        Article(
            "\n\n".join(record[name] for name in ("title", "text") if record.get(name)),
            record.get("outlet") or urlsplit(record.get("url") or "").netloc.removeprefix("www."),
        )
        for _, record in json_records(path, read_text(path))
    ]
    rest = len(found) - last
    return found[:rest] + [each._replace(outlet=their_outlet) for each in found[rest:]]


def _read_ntrex(path: Path) -> list[Article]:
    """It has a sentence on each line, and a file beside it that names each line's article."""
    names = read_text(path.with_name("documents.txt")).split()
    lines = zip(names, read_text(path).split("\n"), strict=False)
    return [
        Article("\n\n".join(line.rstrip("\r") for _, line in group), "")
        for _, group in groupby(lines, key=lambda pair: pair[0])
    ]
