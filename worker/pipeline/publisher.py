"""Sends tagged batches to Kafka in order, and tells the ledger when each is acknowledged."""

import asyncio
import logging
import time
from collections import defaultdict, deque
from dataclasses import dataclass, field

from aiokafka import AIOKafkaProducer
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..kafka.connection import new_producer
from ..kafka.messages import Message, source_of
from ..kafka.workarounds import abandon
from ..monitoring.metrics import Metrics
from ..pool.protocol import Refused
from ..settings import Settings
from .ledger import Ledger, PolledBatch
from .output import Destinations

log = logging.getLogger(__name__)

_RESTART_PAUSE_SECONDS = 1.0


@dataclass
class _Delivery:
    """A batch's messages that are still to be acknowledged, and the futures of those queued."""

    batch: PolledBatch
    messages: list[Message]
    futures: list[asyncio.Future[object]] = field(default_factory=list)


class Publisher:
    """A failed delivery leaves a gap in an idempotent producer's sequence and so breaks it for
    good. It is then replaced, and the new one sends whatever was not acknowledged.
    """

    def __init__(
        self, settings: Settings, destinations: Destinations, ledger: Ledger, metrics: Metrics
    ) -> None:
        self._settings = settings
        self._destinations = destinations
        self._ledger = ledger
        self._metrics = metrics
        self._deliveries: deque[_Delivery] = deque()

    async def run(self) -> None:
        limits = [destination.limits for destination in self._destinations]
        while True:
            producer = new_producer(self._settings.kafka, limits, self._settings.compression)
            try:
                await self._publish(producer)
            except* kafka_errors.KafkaError as failures:
                self._judge(failures.exceptions[0])
            finally:
                await abandon(producer)
            self._keep_unacknowledged()
            await asyncio.sleep(_RESTART_PAUSE_SECONDS)

    async def _publish(self, producer: AIOKafkaProducer) -> None:
        await producer.start()
        queued: asyncio.Queue[_Delivery] = asyncio.Queue()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._acknowledge(queued))
            for delivery in list(self._deliveries):
                await self._send(producer, delivery)
                queued.put_nowait(delivery)
            while True:
                batch = await self._ledger.next_to_send()
                pairs = zip(batch.records, batch.work.results or (), strict=True)
                delivery = _Delivery(
                    batch, [self._destinations.message_for(*pair) for pair in pairs]
                )
                self._deliveries.append(delivery)
                await self._send(producer, delivery)
                queued.put_nowait(delivery)

    async def _send(self, producer: AIOKafkaProducer, delivery: _Delivery) -> None:
        for message in delivery.messages:
            while True:
                try:
                    delivery.futures.append(await producer.send(*message))
                    break
                except kafka_errors.KafkaTimeoutError:
                    log.warning("the producer's buffer for %s is full", message.topic)

    async def _acknowledge(self, queued: asyncio.Queue[_Delivery]) -> None:
        while True:
            delivery = await queued.get()
            for future in delivery.futures:
                # Shielded, so that after a failure the futures still tell what arrived.
                await asyncio.shield(future)
            self._deliveries.popleft()
            self._count(delivery.batch)
            self._ledger.acknowledge_oldest()

    def _judge(self, error: BaseException) -> None:
        """Raise WorkerError if a new producer would fail in the same way."""
        topics = " and ".join(destination.topic for destination in self._destinations)
        if isinstance(error, kafka_errors.TopicAuthorizationFailedError):
            raise WorkerError(
                f"not authorized to write to the topic {error.args[0]}: check its ACLs"
            )
        if isinstance(error, kafka_errors.ClusterAuthorizationFailedError):
            raise WorkerError(f"not authorized to write to {topics}: check their ACLs")
        if isinstance(
            error, kafka_errors.MessageSizeTooLargeError | kafka_errors.RecordListTooLargeError
        ):
            raise WorkerError(
                f"the broker refused a batch as too large. The limits of {topics} are read at the "
                "start; if they may not be read, set SPEEDREAD_MAX_OUTPUT_BYTES to the lower one"
            )
        if isinstance(error, kafka_errors.InvalidTimestampError):
            raise WorkerError(
                f"the broker refused a record's timestamp. The limits of {topics} are read at the "
                "start, which takes the DescribeConfigs ACL"
            )
        self._metrics.producer_restarts.inc()
        log.warning("replacing the producer after a failed delivery: %s", error)

    def _keep_unacknowledged(self) -> None:
        # A key that is sent again takes its later records along, so that its last is still last.
        resent: set[bytes | None] = set()
        for delivery in self._deliveries:
            arrived = [
                future.done() and not future.cancelled() and not future.exception()
                for future in delivery.futures
            ]
            kept = []
            for index, message in enumerate(delivery.messages):
                if index >= len(arrived) or not arrived[index] or message.key in resent:
                    kept.append(message)
                    resent.add(message.key)
            delivery.messages, delivery.futures = kept, []

    def _count(self, batch: PolledBatch) -> None:
        metrics, work, now = self._metrics, batch.work, time.monotonic()
        stages, records = metrics.stages, len(batch.records)
        stages["queue"].observe(work.started - batch.received, records)
        stages["publish"].observe(now - work.finished, records)
        metrics.end_to_end.observe(now - batch.received, records)
        annotated = tokens = 0
        labels: defaultdict[str, int] = defaultdict(int)
        for record, result in zip(batch.records, work.results or (), strict=True):
            if result is None:
                metrics.articles["tombstone"].inc()
            elif isinstance(result, Refused):
                metrics.articles["dead_letter"].inc()
                metrics.dead_letters[result.code].inc()
                log.warning("dead letter", extra={"source": source_of(record), **result._asdict()})
            else:
                annotated += 1
                tokens += result.tokens
                for label, count in result.labels.items():
                    labels[label] += count
                stages["decode"].observe(result.decode_seconds)
                stages["tag"].observe(result.tag_seconds)
                stages["encode"].observe(result.encode_seconds)
                if result.text_dropped:
                    metrics.texts_dropped.inc()
        metrics.articles["annotated"].inc(annotated)
        metrics.tokens.inc(tokens)
        for label, count in labels.items():
            metrics.entities.labels(label).inc(count)
