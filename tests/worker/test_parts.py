"""Parts of the worker whose rare states a broker cannot be made to produce on demand."""

import json
import logging
import math

import pytest
from aiokafka import ConsumerRecord, TopicPartition
from prometheus_client import Histogram

from speedread_worker.histograms import DurationCollector, Durations
from speedread_worker.ledger import Batch, Ledger
from speedread_worker.logs import JsonFormatter, RepeatFilter
from speedread_worker.metrics import Metrics
from speedread_worker.pool import Work
from speedread_worker.resources import cpu_quota

PARTITION = TopicPartition("in", 0)


def batch(*offsets):
    records = [ConsumerRecord("in", 0, at, 0, 0, None, b"", None, -1, 0, ()) for at in offsets]
    return Batch(records, Work([], size=10, on_done=lambda: None, results=[]))


async def test_a_position_is_not_safe_until_the_records_before_it_are_acknowledged():
    ledger = Ledger(Metrics())
    ledger.add(batch(5, 7))
    ledger.add(batch(8))
    ledger.note_positions({PARTITION: 12})
    safe = [ledger.acknowledged[PARTITION]]
    for _ in range(2):
        await ledger.next_to_send()
        ledger.acknowledge_oldest()
        safe.append(ledger.acknowledged[PARTITION])
    assert safe == [5, 8, 12]


async def test_an_acknowledgement_from_an_older_assignment_moves_no_offset():
    ledger = Ledger(Metrics())
    ledger.add(batch(50))
    ledger.add(batch(51))
    await ledger.next_to_send()
    ledger.drop_unsent()
    ledger.forget_offsets()
    assert (ledger.records, ledger.bytes) == (1, 10)

    ledger.add(batch(40))
    ledger.acknowledge_oldest()
    assert ledger.acknowledged == {PARTITION: 40}


@pytest.mark.parametrize(
    ("files", "cpus"),
    [
        ({"cpu.max": "250000 100000\n"}, 2.5),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
        ({}, math.inf),
    ],
)
def test_the_cpu_quota_of_a_container(tmp_path, files, cpus):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path) == cpus


def test_a_flood_of_warnings_is_cut_short_and_counted():
    fields = {"levelno": logging.WARNING, "msg": "two\nlines"}
    records = [logging.makeLogRecord(fields | {"created": at}) for at in [*range(25), 60]]
    lines = [JsonFormatter().format(each) for each in filter(RepeatFilter().filter, records)]
    assert len("\n".join(lines).splitlines()) == 11
    assert json.loads(lines[-1])["suppressed"] == 15


def test_the_histograms_agree_with_prometheus_client():
    bounds = (0.5, 1, 2)
    theirs, ours = Histogram("x", "", buckets=bounds, registry=None), Durations(bounds)
    for seconds, times in [(0.25, 1), (0.5, 3), (1, 1), (1.5, 2), (9, 4)]:
        ours.observe(seconds, times)
        for _ in range(times):
            theirs.observe(seconds)
    (expected,), (found,) = theirs.collect(), DurationCollector("x", "", {"": ours}).collect()
    assert found.samples == [each for each in expected.samples if each.name != "x_created"]
