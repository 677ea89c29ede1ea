"""One core's speed, beside that of the first release. This needs none of the peers."""

from functools import partial

import orjson

from benchmarks.library import tools
from benchmarks.library.harness import Setup, rate, ratio
from benchmarks.library.turns import Job
from benchmarks.markdown import table
from benchmarks.release import VERSION, release_path


def report(setup: Setup) -> str:
    messages = [_message(number, text) for number, text in enumerate(setup.texts)]
    jobs = [Job(tools.load_split, setup.texts)]
    for model, path in ((setup.model, None), ("en", release_path())):
        jobs += [
            Job(partial(tools.load_tagger, model), setup.texts, path),
            Job(partial(tools.load_annotator, model), messages, path),
            Job(tools.load_tokenizer, setup.texts, path),
        ]
    jobs.append(Job(partial(tools.load_tagger, "en-open"), setup.texts))
    split, *speeds, open_english = setup.speeds(jobs)
    names = ["Raw text to entities", "JSON in to JSON out", "Tokens and sentences alone"]
    rows = [
        [name, ratio(ours, released), ratio(split, ours), rate(ours)]
        for name, ours, released in zip(names, speeds[:3], speeds[3:], strict=True)
    ]
    header = [
        "Job",
        f"Speed, release {VERSION} = 1",
        "Time, `str.split` = 1",
        "Tokens per CPU-second",
    ]
    return (
        f"{len(setup.texts):,} articles, {sum(setup.token_counts):,} tokens.\n\n"
        f"{table(header, rows)}\n\n"
        f"From raw text to entities, `en-open` is {ratio(open_english, speeds[0])} times as fast."
    )


def _message(number: int, article: str) -> bytes:
    title, _, text = article.partition("\n\n")
    return orjson.dumps({"id": str(number), "title": title, "text": text})
