"""How often languages are told right, and at what cost: `make bench-detection`.

The detector's limits were chosen on the even-numbered texts, so this reads the odd-numbered ones.
The data folder has no text in a language without a model. The system's translated messages stand
in for it, and they are short, technical and strewn with English.
"""

import argparse
import gettext
import lzma
import operator
import re
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import orjson

import speedread
from speedread.articles import Annotator, AnnotatorOptions, ArticleError
from speedread.articles.annotator import BOUNDARY
from speedread.articles.detection import Detector, word_table

_NAMED = ("de", "en", "es", "fr", "it", "nl", "pt")
_UNNAMED = (
    "af ar ast ca cs cy da el eo et eu fi fur ga gl hr hu id is ja ko lt nb oc pl ro ru sk sl sq "
    "sv tr uk vi wa zh_CN"
)
_CATALOGUES = Path("/usr/share/locale")
_BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"
_MARKUP = re.compile(r"[%_=/<\[]|--")
_SAMPLE = 1000
_MESSAGES_IN_A_PARAGRAPH = 8
_TURNS = 120
_RUNS = 4

Article = tuple[str, str]
Way = tuple[list[bytes], Callable[[str, str], object]]
Labelled = list[tuple[str, str]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("parts", nargs="*", metavar="PART", help="accuracy or cost (default: both)")
    args = parser.parse_args()
    for part in args.parts or ("accuracy", "cost"):
        {"accuracy": accuracy, "cost": cost}[part](args.data)


def accuracy(data: Path) -> None:
    news = {language: _news(data, language) for language in _NAMED}
    articles = [(code, BOUNDARY.join(each)) for code in news for each in news[code][:_SAMPLE]]
    titles = {code: [title for title, _ in news[code] if title][:_SAMPLE] for code in news}
    lines, paragraphs = _without_a_model()
    detect, words = Detector("en", _NAMED), word_table()
    for name, texts in {
        "articles": articles,
        "headlines": [(code, title) for code in titles for title in titles[code]],
        "lines with no model": lines,
        "paragraphs with no model": paragraphs,
    }.items():
        alone = _right(partial(detect.by_letters, log_odds={}), texts)
        doubted = statistics.mean(words.settle(text) is None for _, text in texts)
        print(
            f"{len(texts):,} {name}: {_right(detect, texts):.2%} right, "
            f"by py3langid alone {alone:.2%}; it is asked about {doubted:.1%}"
        )
    for code, own in news.items():
        alarms = sum(bool(words.other_language(BOUNDARY.join(each), code)) for each in own)
        print(f"False alarms in {code}: {alarms} of {len(own):,}")
    for name, texts in {"articles": articles, "paragraphs with no model": paragraphs}.items():
        noticed = [bool(words.other_language(text, "en")) for code, text in texts if code != "en"]
        print(f"Noticed as not English: {statistics.mean(noticed):.1%} of {name}")


def cost(data: Path) -> None:
    english = [("en", each) for each in _read(data / _BENCHMARK_TEXT)]
    others = [code for code in speedread.LANGUAGES if code != "en"]
    mixed = english[:_SAMPLE] + [(c, each) for c in others for each in _news(data, c)[:_SAMPLE]]
    Random(0).shuffle(mixed)
    # One annotator serves all three ways, so that they differ in nothing else.
    annotator = Annotator(AnnotatorOptions(language="auto"))
    check, no_check = word_table().other_language, operator.is_
    for name, feed in {"English": english, "mixed": mixed}.items():
        stated = [orjson.dumps({"title": t, "text": x, "language": code}) for code, (t, x) in feed]
        unstated = [orjson.dumps({"title": title, "text": text}) for _, (title, text) in feed]
        ways = [(stated, no_check), (stated, check), (unstated, check)]
        # The first run loads the models, and py3langid if there is a doubt.
        turns = [list(_turns(annotator, ways)) for _ in range(_RUNS + 1)][1:]
        unchecked, checked, auto = np.min(turns, axis=0).sum(axis=0)
        doubts = sum(word_table().settle(BOUNDARY.join(each)) is None for _, each in feed)
        print(
            f"{len(feed):,} {name} articles, JSON to JSON: auto takes {auto / checked:.3f} times "
            f"as long as a stated language, with {doubts} doubts; "
            f"the check for a wrong language {checked / unchecked:.3f} times as long as none"
        )


def _turns(annotator: Annotator, ways: Sequence[Way]) -> Iterator[list[float]]:
    """Each way's CPU-seconds in each short turn. No way reads what another has just read."""
    for turn in range(_TURNS):
        seconds = []
        for index, (messages, check) in enumerate(ways):
            annotator._router.other_language = check
            share = messages[(turn + index * _TURNS // len(ways)) % _TURNS :: _TURNS]
            started = time.process_time()
            for message in share:
                with suppress(ArticleError):
                    annotator.annotate(message)
            seconds.append(time.process_time() - started)
        yield seconds


def _right(detect: Callable[[str], str], texts: Labelled) -> float:
    """For a language with no model it is right to name any such: the article is refused."""
    answers = ((code, detect(text)) for code, text in texts)
    return statistics.mean(
        found == code if code in _NAMED else found not in _NAMED for code, found in answers
    )


def _read(path: Path) -> Iterator[Article]:
    with lzma.open(path) as lines:
        for record in map(orjson.loads, lines):
            yield record.get("title") or "", record["text"]


def _news(data: Path, language: str) -> list[Article]:
    paths = sorted(data.glob("raw-*/*.xz" if language == "en" else f"news-{language}/*.xz"))
    articles = [each for path in paths for each in islice(_read(path), 1, None, 2)]
    Random(0).shuffle(articles)
    return articles


def _without_a_model() -> tuple[Labelled, Labelled]:
    lines, paragraphs = [], []
    for code in _UNNAMED.split():
        messages = sorted(set(_translations(code)))[1::2]
        Random(0).shuffle(messages)
        lines += [(code, message) for message in messages[:150]]
        groups = zip(*[iter(messages[:320])] * _MESSAGES_IN_A_PARAGRAPH, strict=False)
        paragraphs += [(code, " ".join(group)) for group in groups]
    return lines, paragraphs


def _translations(code: str) -> Iterator[str]:
    for path in sorted((_CATALOGUES / code).glob("LC_MESSAGES/*.mo")):
        if "iso" in path.name:  # Lists of names.
            continue
        with suppress(OSError, ValueError, IndexError), path.open("rb") as file:
            for source, message in gettext.GNUTranslations(file)._catalog.items():
                line = " ".join(message.split())
                if source not in ("", line) and 40 <= len(line) <= 200 and not _MARKUP.search(line):
                    yield line


if __name__ == "__main__":
    main()
