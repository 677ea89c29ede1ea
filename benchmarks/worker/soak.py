"""Memory over a steady feed."""

import asyncio
import random
import string
from collections.abc import Iterator

from benchmarks.markdown import table
from benchmarks.worker.rig import Rig, megabytes

SAMPLES, SAMPLE_SECONDS = 10, 15
PER_SECOND = 400
NEW_WORDS = 20


def _with_new_words(values: Iterator[bytes]) -> Iterator[bytes]:
    """A repeated text would hide a vocabulary that grows for ever."""
    letters = random.Random(0)
    for value in values:
        words = ("".join(letters.choices(string.ascii_lowercase, k=9)) for _ in range(NEW_WORDS))
        yield value.replace(b'"text": "', f'"text": "{" ".join(words)} '.encode(), 1)


async def report(rig: Rig) -> dict[str, str]:
    names, count = await rig.topics("soak"), SAMPLES * SAMPLE_SECONDS * PER_SECOND
    values = _with_new_words(rig.values(count))
    samples = []
    async with rig.worker(names) as worker:
        sending = asyncio.create_task(rig.send_steadily(names.input_topic, values, PER_SECOND))
        for _ in range(SAMPLES):
            await asyncio.sleep(SAMPLE_SECONDS)
            await worker.metrics()
            samples.append(megabytes(worker))
        await sending
        await worker.finished(count)
    loop, pool = ([f"{size:.1f}" for size in each] for each in zip(*samples, strict=True))
    header = ["MB after", *(f"{number * SAMPLE_SECONDS} s" for number in range(1, SAMPLES + 1))]
    summary = (
        f"{count:,} articles at {PER_SECOND} a second, each with {NEW_WORDS} words never seen "
        f"before, and a scrape every {SAMPLE_SECONDS} s."
    )
    return {
        "soak": f"{summary}\n\n"
        + table(header, [["Event loop", *loop], ["Tagging process", *pool]])
    }
