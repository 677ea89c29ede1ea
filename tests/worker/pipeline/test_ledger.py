"""States of the ledger that a broker cannot be made to produce on demand."""

from aiokafka import TopicPartition

from speedread_worker.monitoring.metrics import Metrics
from speedread_worker.pipeline.ledger import Ledger, PolledBatch
from speedread_worker.pool.processes import Work

PARTITION = TopicPartition("in", 0)


def batch(resume_at):
    work = Work([], size=10, on_done=lambda: None, results=[])
    return PolledBatch([object()], work, {PARTITION: resume_at})


def acknowledge(ledger, sent):
    sent.unacknowledged = 0
    list(ledger.take_acknowledged())
    return ledger.acknowledged.get(PARTITION)


def test_a_position_is_not_safe_until_the_records_before_it_are_acknowledged():
    ledger = Ledger(Metrics())
    for resume_at in (8, 9, 10):
        ledger.add(batch(resume_at))
    ledger.note_positions({PARTITION: 12})
    first, second, third = ledger.take_tagged()
    assert [acknowledge(ledger, each) for each in (second, first, third)] == [None, 9, 12]


def test_an_acknowledgement_from_an_older_assignment_moves_no_offset():
    ledger = Ledger(Metrics())
    ledger.add(batch(51))
    (sent,) = ledger.take_tagged()
    ledger.add(batch(52))
    ledger.drop_unsent()
    ledger.forget_offsets()
    assert (ledger.records, ledger.bytes) == (1, 10)

    ledger.acknowledged[PARTITION] = 40
    assert acknowledge(ledger, sent) == 40
