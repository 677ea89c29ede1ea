"""The raw news, and the stretches of it that labels refer to."""

from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from speedread.errors import InputError
from speedread.training.corpus import read_raw_texts, read_text

# Nothing learns from it, so that the benchmark meets new words as a live feed does.
BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"


class Passage(NamedTuple):
    """Characters of an article, whose title and text are joined by a blank line."""

    file: str
    article: int
    start: int
    end: int

    def text(self, data: Path) -> str:
        return articles(data, self.file)[self.article][self.start : self.end]


def raw_files(data: Path, language: str) -> list[str]:
    pattern = "raw-*/*.jsonl.xz" if language == "en" else f"news-{language}/*.jsonl.xz"
    files = {path.relative_to(data).as_posix() for path in data.glob(pattern)}
    return [*sorted(files - {BENCHMARK_TEXT}), f"ntrex/{language}.txt"]


@cache
def articles(data: Path, file: str) -> list[str]:
    if file == BENCHMARK_TEXT:
        raise InputError(f"{file} is the benchmark text, and no model may learn from it")
    path = data / file
    if path.suffix != ".txt":
        return list(read_raw_texts(path))
    # NTREX has a sentence on each line, and a file beside it that names each line's article.
    names = read_text(path.with_name("documents.txt")).split()
    lines = zip(names, read_text(path).split("\n"), strict=False)
    return [
        "\n\n".join(line.rstrip("\r") for _, line in group)
        for _, group in groupby(lines, key=lambda pair: pair[0])
    ]
