"""Whether time grows in step with length, also for texts that are nothing like news."""

import re

from benchmarks.library.harness import Setup, cpu_seconds
from benchmarks.library.tools import load_tagger
from benchmarks.markdown import table

_SHORT, _LONG = 500_000, 5_000_000


def report(setup: Setup) -> str:
    news = "\n\n".join(setup.texts)[:_LONG]
    units = {
        "News as one text": news,
        "No punctuation": " ".join(re.findall(r"\w+", news)),
        "One endless token": "a",
        "One endless run of stops and signs": "ab.cd-e@",
        "Nothing but names": "Ellen Ford, ",
    }
    tagger = load_tagger(setup.model)
    rows = []
    for name, unit in units.items():
        text = unit * (_LONG // len(unit) + 1)
        short, long = (
            min(cpu_seconds(tagger, [text[:length]]) for _ in range(2)) * 1e9 / length
            for length in (_SHORT, _LONG)
        )
        rows.append([name, f"{short:.1f}", f"{long:.1f}"])
    return table(["CPU nanoseconds a character", "At 500,000", "At 5,000,000"], rows)
