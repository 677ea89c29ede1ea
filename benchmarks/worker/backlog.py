"""Peak memory while working off a backlog, and one ten times as long."""

import asyncio

from benchmarks.markdown import table
from benchmarks.worker.rig import PATIENCE_SECONDS, SCRAPE_SECONDS, Rig, megabytes

PASSES = (3, 30)


async def report(rig: Rig) -> dict[str, str]:
    rows = []
    for passes in PASSES:
        names, count = await rig.topics(f"backlog{passes}"), passes * len(rig.articles)
        await rig.kafka.publish(names.input_topic, rig.values(count))
        async with rig.worker(names) as worker:
            working = asyncio.create_task(worker.finished(count, PATIENCE_SECONDS, SCRAPE_SECONDS))
            samples = []
            while not working.done():
                samples.append(megabytes(worker))
                await asyncio.sleep(0.1)
            await working
        rows.append([f"{count:,}", *(f"{max(each):.0f}" for each in zip(*samples, strict=True))])
    header = ["Backlog, articles", "Event loop, peak MB", "Tagging process, peak MB"]
    return {"backlog": table(header, rows)}
