"""One core's speed, from a cold start. This needs none of the peers."""

from functools import partial

from benchmarks.library import tools
from benchmarks.library.harness import Setup, rate, ratio
from benchmarks.library.turns import Job
from benchmarks.markdown import table


def report(setup: Setup) -> str:
    jobs = {
        "Raw text to entities": Job(partial(tools.load_tagger, setup.model), setup.texts),
        "JSON in to JSON out": Job(partial(tools.load_annotator, setup.model), setup.messages),
        "Tokens and sentences alone": Job(tools.load_tokenizer, setup.texts),
    }
    split, *speeds = setup.speeds([Job(tools.load_split, setup.texts), *jobs.values()])
    rows = [[name, ratio(split, each), rate(each)] for name, each in zip(jobs, speeds, strict=True)]
    header = ["Job, with a cold cache", "Time, `str.split` = 1", "Tokens per CPU-second"]
    return (
        f"{len(setup.texts):,} articles, {sum(setup.token_counts):,} tokens.\n\n"
        f"{table(header, rows)}"
    )
