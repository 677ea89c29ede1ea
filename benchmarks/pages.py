"""Measure how well, and at what cost, the article is found in whole pages."""

import argparse
import gzip
import json
import os
import re
import statistics
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import trafilatura

import speedread
from benchmarks.library.harness import machine
from benchmarks.markdown import table, update_page
from speedread.articles.html.markup import read_markup
from speedread.text.decoding import decode_text

_NAMES = re.compile(r"""\s(?:class|id|itemprop|role|data-testid)=(?:"[^"]*"|'[^']*')""")
_HEADER = ("Reader", "Precision", "Recall", "With no class names", "CPU for a page")

Reader = Callable[[str], str]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pages", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data")
    )
    parser.add_argument("--repeats", type=int, default=3, help="timed passes over the pages")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="put the table in PAGE")
    args = parser.parse_args()
    report = _report(args.data / "html-articles" / "zyte", args.repeats)
    print(report)
    if args.update:
        update_page(args.update, {"pages": report})


def _report(folder: Path, repeats: int) -> str:
    truth = json.loads((folder / "ground-truth.json").read_bytes())
    paths = sorted(folder.glob("*.html.gz"))
    pages = [decode_text(gzip.decompress(path.read_bytes())) for path in paths]
    bodies = [truth[path.name.removesuffix(".html.gz")]["articleBody"] for path in paths]
    readers: dict[str, Reader] = {
        "SpeedRead": lambda page: read_markup(page).text,
        f"trafilatura {version('trafilatura')}": lambda page: (
            trafilatura.extract(page, include_comments=False) or ""
        ),
    }
    tagger = speedread.load()
    rows = []
    for name, read in readers.items():
        scores = _scores(tagger, list(map(read, pages)), bodies)
        bare = _scores(tagger, [read(_NAMES.sub("", page)) for page in pages], bodies)
        rows.append([name, *scores, " and ".join(bare)])
    for row, times in zip(rows, _milliseconds(list(readers.values()), pages, repeats), strict=True):
        row.append(f"{statistics.median(times):.1f} ms ({min(times):.1f} to {max(times):.1f})")
    return f"{table(_HEADER, rows)}\n\n{len(pages)} pages, model `{tagger.name}`, on {machine()}."


def _scores(tagger: speedread.Tagger, texts: list[str], bodies: list[str]) -> list[str]:
    """Return the precision and the recall of each page's distinct names, over all pages."""
    found, wanted = (
        {(page, each.text) for page, doc in enumerate(tagger.pipe(side)) for each in doc.entities}
        for side in (texts, bodies)
    )
    return [f"{100 * len(found & wanted) / len(side):.1f}" for side in (found, wanted)]


def _milliseconds(readers: list[Reader], pages: list[str], repeats: int) -> list[list[float]]:
    """Time each pass of each reader. They take turns at every page, so that noise hits all."""
    times = [[0.0] * repeats for _ in readers]
    for repeat in range(repeats):
        for page in pages:
            for own, read in zip(times, readers, strict=True):
                started = time.process_time()
                read(page)
                own[repeat] += 1000 * (time.process_time() - started) / len(pages)
    return times


if __name__ == "__main__":
    main()
