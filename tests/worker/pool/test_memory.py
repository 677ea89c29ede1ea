"""Bounds on the memory of the event loop and of the tagging processes."""

import re
import sys
from pathlib import Path

import pytest

from speedread_worker.pool.memory import share_of_container
from tests.worker.support import SABOTAGE, article, headers_of, output_ids, send

MIB = 1 << 20
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits and reports these")


def peak_bytes(worker):
    status = Path(f"/proc/{worker.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024


@linux
@pytest.mark.parametrize(("megabytes", "count"), [(4, 64), (200, 1)])
async def test_the_event_loop_holds_little_of_a_batch_that_expands_hugely(
    pipeline, megabytes, count
):
    worker = pipeline.start_worker()
    await send(pipeline, article("small"))
    await worker.finished(1)
    before = peak_bytes(worker)
    value = b"\x01\x02" + bytes(megabytes * MIB)
    options = {"compression_type": "zstd", "max_batch_size": 1 << 30, "max_request_size": 1 << 30}
    async with pipeline.kafka.producer(**options) as producer:
        batch = producer.create_batch()
        for each in (*[value] * count, article("after")):
            assert batch.append(key=b"k", value=each, timestamp=None, headers=[("trace", b"t")])
        await (await producer.send_batch(batch, pipeline.input, partition=0))
    await pipeline.caught_up()

    assert peak_bytes(worker) - before < 80 * MIB
    assert await output_ids(pipeline) == ["after", "small"]
    letters = await pipeline.kafka.read(pipeline.dead)
    assert [(each.key, headers_of(each)["trace"]) for each in letters] == [(b"k", "t")] * count
    assert all(headers_of(each)["speedread-truncated"] for each in letters)


@linux
async def test_a_record_that_passes_the_memory_limit_is_a_dead_letter(pipeline):
    dense = article("dense", "Ann Lee, Oslo. " * 2_000_000)
    await send(pipeline, article("before"), article("greedy", "GREEDY"))
    async with pipeline.kafka.producer(compression_type="zstd") as producer:
        await producer.send_and_wait(pipeline.input, dense, partition=0)
    await send(pipeline, article("after"))
    limits = {"max_process_memory_bytes": "200MiB", "max_input_bytes": "32MiB"}
    worker = pipeline.start_worker(SABOTAGE, record_timeout_seconds=120, **limits)
    await pipeline.caught_up()

    assert await output_ids(pipeline) == ["after", "before"]
    letters = await pipeline.kafka.read(pipeline.dead)
    assert [headers_of(each)["speedread-error"] for each in letters] == ["out_of_memory"] * 2
    assert await worker.stop() == 0


@pytest.mark.parametrize(
    ("name", "limit", "share"),
    [
        ("memory.max", 1024 * MIB, 416 * MIB),
        ("memory.max", "max", 0),
        ("memory.max", 64 * MIB, 1),
        ("memory/memory.limit_in_bytes", 1024 * MIB, 416 * MIB),
        ("memory/memory.limit_in_bytes", 9223372036854771712, 0),
    ],
)
def test_a_process_gets_its_share_of_the_containers_memory(tmp_path, name, limit, share):
    (tmp_path / "memory").mkdir()
    (tmp_path / name).write_text(f"{limit}\n")
    assert share_of_container(2, 16 * MIB, tmp_path) == share
