"""What a long entity list costs."""

import csv
import time
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import speedread
from benchmarks.library.harness import Setup, ratio
from benchmarks.library.tools import load_tagger
from benchmarks.library.turns import Job
from speedread.training.corpus import read_raw_texts

_ENTRIES = 100_000


def report(setup: Setup) -> str:
    with TemporaryDirectory() as folder:
        path = Path(folder, "list.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("text", "label"), *_names_in_earlier_news(setup)])
        started = time.process_time()
        tagger = speedread.load(setup.model, entities=path, labels=["LISTED"])
        seconds = time.process_time() - started
        matches = sum(len(doc.entities) for doc in tagger.pipe(setup.texts))
        loaders = [partial(load_tagger, setup.model, each) for each in (None, str(path))]
        without, with_list = setup.speeds([Job(each, setup.texts) for each in loaders])
    return (
        f"{_ENTRIES:,} entries load in {seconds:.1f} s, match {matches:,} times, and make tagging "
        f"take {ratio(without, with_list)} times as long."
    )


def _names_in_earlier_news(setup: Setup) -> list[tuple[str, str]]:
    """Real names match often, which is the costly case."""
    tagger = speedread.load(setup.model)
    names: dict[str, str] = {}
    for year in ("2024", "2023", "2022", "upto2021"):
        for doc in tagger.pipe(read_raw_texts(setup.data / "raw-realtimeqa" / f"{year}.jsonl.xz")):
            names.update((entity.text, "LISTED") for entity in doc.entities)
        if len(names) >= _ENTRIES:
            return list(islice(names.items(), _ENTRIES))
    raise ValueError(f"the model found only {len(names):,} different names")
