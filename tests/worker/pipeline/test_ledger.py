"""States of the ledger that a broker cannot be made to produce on demand."""

from aiokafka import ConsumerRecord, TopicPartition

from speedread_worker.monitoring.metrics import Metrics
from speedread_worker.pipeline.ledger import Ledger, PolledBatch
from speedread_worker.pool.processes import Work

PARTITION = TopicPartition("in", 0)


def batch(*offsets):
    records = [ConsumerRecord("in", 0, at, 0, 0, None, b"", None, -1, 0, ()) for at in offsets]
    return PolledBatch(records, Work([], size=10, on_done=lambda: None, results=[]))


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
