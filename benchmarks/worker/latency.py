"""The time from a producer's `send` to a consumer's receipt of the result, at a modest rate."""

import asyncio
import contextlib
import gc
import statistics
import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from benchmarks.markdown import table
from benchmarks.worker.contenders import BARE, WORKER, Contender, contender
from benchmarks.worker.rig import PATIENCE_SECONDS, Rig

PER_SECOND = 200
TURNS, TURN_SECONDS = 11, 2
# These warm the broker's JVM and the word caches.
UNCOUNTED_TURNS = 2
LINGERS = (0.005, 0.02)


async def _delays(rig: Rig, player: Contender, values: list[bytes]) -> list[float]:
    sent: list[float] = []
    delays = [0.0] * len(values)
    sending = asyncio.create_task(
        rig.send_steadily(
            player.topics.input_topic, values, PER_SECOND, lambda: sent.append(time.perf_counter())
        )
    )
    async with asyncio.timeout(PATIENCE_SECONDS):
        received = 0
        while received < len(values):
            for records in (await player.outputs.getmany(timeout_ms=500)).values():
                now = time.perf_counter()
                received += len(records)
                for record in records:
                    delays[int(record.key)] = now - sent[int(record.key)]
        await sending
    return delays


async def report(rig: Rig) -> dict[str, str]:
    count = PER_SECOND * TURN_SECONDS
    values = list(rig.values(count * (UNCOUNTED_TURNS + TURNS)))
    entries: dict[str, dict[str, float]] = {BARE: {}, WORKER: {}}
    for linger in LINGERS:
        entries[f"{WORKER}, lingering {linger * 1000:g} ms"] = {"linger_seconds": linger}
    delays: defaultdict[str, list[list[float]]] = defaultdict(list)
    cpu: defaultdict[str, float] = defaultdict(float)
    async with contextlib.AsyncExitStack() as stack:
        players = [
            await stack.enter_async_context(contender(rig, name, **settings))
            for name, settings in entries.items()
        ]
        # This process's own pauses are no part of anyone's latency.
        gc.freeze()
        for turn in range(UNCOUNTED_TURNS + TURNS):
            for player in players:
                before = sum(player.cpu_seconds())
                measured = await _delays(rig, player, values[turn * count : (turn + 1) * count])
                if turn >= UNCOUNTED_TURNS:
                    delays[player.name].append(measured)
                    cpu[player.name] += sum(player.cpu_seconds()) - before

    def row(name: str) -> list[str]:
        pooled = list(chain.from_iterable(delays[name]))
        return [
            name,
            *(f"{measure(pooled) * 1000:.1f}" for measure in (statistics.median, _p99)),
            f"{cpu[name] / (TURNS * TURN_SECONDS):.2f}",
        ]

    header = ["At 200 articles/s", "Median, ms", "p99, ms", "Cores"]
    summary = f"Each took {TURNS} turns of {TURN_SECONDS} s, or {TURNS * count:,} articles."
    return {"latency": f"{summary}\n\n{table(header, map(row, entries))}"}


def _p99(delays: Iterable[float]) -> float:
    return statistics.quantiles(delays, n=100, method="inclusive")[98]
