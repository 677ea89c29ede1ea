"""Measure dates and amounts, and print the tables of docs/values.md."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

import speedread
from benchmarks.markdown import table, update_page
from benchmarks.values import cost, gold, samples
from benchmarks.values.scores import Score, score_amounts, score_times

_TIMES = {
    "en": (
        "English",
        "TimeBank, AQUAINT, MEANTIME",
        "tempeval3/timebank tempeval3/aquaint meantime/en",
    ),
    "de": ("German", "KRAUTS", "krauts/dolomiten-100 krauts/dolomiten-42"),
    "es": ("Spanish", "TimeBank, MEANTIME", "timebank-es/train timebank-es/test meantime/es"),
}
_SAMPLES = {"fr": "French", "it": "Italian", "nl": "Dutch", "pt": "Portuguese"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.values", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data")
    )
    parser.add_argument("--only", choices=("accuracy", "cost"))
    parser.add_argument("--update", type=Path, metavar="PAGE", help="write the tables into it")
    options = parser.parse_args()
    sections = {}
    if options.only != "cost":
        header = ("Task", "Gold", "Values", "Precision", "Recall", "F1")
        sections["accuracy"] = table(header, _accuracy(options.data))
    if options.only != "accuracy":
        sections["cost"] = table(("Cost", "Measured"), cost.rows(options.data))
    print(*sections.values(), sep="\n\n")
    if options.update:
        update_page(options.update, sections)


def _accuracy(data: Path) -> Iterator[tuple[str, ...]]:
    for language, (name, source, files) in _TIMES.items():
        tagger = speedread.load(language, values=True)
        texts = [text for each in files.split() for text in gold.read(data, each, held_out=True)]
        answers = [
            (text, [(v.start, v.end, v.label, v.value) for v in gold.values_of(tagger, text)])
            for text in texts
        ]
        yield _row(f"{name} times", source, score_times(answers))
        if language == "de":
            peers = [each.replace("/", "/heideltime/") for each in files.split()]
            theirs = [text["spans"] for each in peers for text in gold.read(data, each, True)]
            yield _row("HeidelTime on those", source, score_times(zip(texts, theirs, strict=True)))
    tagger = speedread.load("en", values=True)
    texts = gold.read(data, "newsquant/dev", held_out=True)
    numbers, units = score_amounts((text, gold.values_of(tagger, text)) for text in texts)
    yield _row("English money, percentages", "NewsQuant", numbers)
    yield "Their currencies", "NewsQuant", str(units.wanted), f"{units.precision:.1f}", "", ""
    for language, name in _SAMPLES.items():
        tagger = speedread.load(language, values=True)
        found = [(text, gold.values_of(tagger, text)) for text in samples.read(data, language)]
        yield _row(f"{name}, all", "Model-labelled", samples.score(found))


def _row(task: str, source: str, score: Score) -> tuple[str, ...]:
    figures = (f"{each:.1f}" for each in (score.precision, score.recall, score.f1))
    return task, source, f"{score.wanted:,}", *figures


if __name__ == "__main__":
    main()
