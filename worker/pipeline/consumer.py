"""The input topic's consumer, and plain words for why it cannot go on."""

from aiokafka import AIOKafkaConsumer
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..kafka.connection import client_options
from ..kafka.workarounds import mend
from ..settings import Settings

COMMIT_SECONDS = 5


def new_consumer(settings: Settings) -> AIOKafkaConsumer:
    # A rebalance must outlast a drain and its commit, and a request must outlast a rebalance.
    rebalance_ms = int((settings.drain_timeout_seconds + 2 * COMMIT_SECONDS) * 1000)
    session_ms = int(settings.session_timeout_seconds * 1000)
    consumer = AIOKafkaConsumer(
        **client_options(settings.kafka) | {"request_timeout_ms": rebalance_ms + 5000},
        group_id=settings.topics.group_id,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        session_timeout_ms=session_ms,
        heartbeat_interval_ms=min(1000, session_ms // 4),
        rebalance_timeout_ms=rebalance_ms,
        # A busy partition's next fetch queues behind the wait for the idle ones.
        fetch_max_wait_ms=100,
        fetch_max_bytes=8 << 20,
        # New partitions are noticed at this interval.
        metadata_max_age_ms=30_000,
    )
    mend(consumer)
    return consumer


def refusal(error: kafka_errors.KafkaError, settings: Settings) -> WorkerError:
    """Say why the consumer cannot go on."""
    topics = settings.topics
    if isinstance(error, kafka_errors.GroupAuthorizationFailedError):
        return WorkerError(f"not authorized to use the group {topics.group_id}: check its ACLs")
    if isinstance(error, kafka_errors.TopicAuthorizationFailedError):
        return WorkerError(f"not authorized to read the topic {topics.input_topic}: check its ACLs")
    if isinstance(error, kafka_errors.InvalidSessionTimeoutError):
        return WorkerError("SPEEDREAD_SESSION_TIMEOUT_SECONDS is outside the brokers' range")
    if isinstance(error, kafka_errors.InconsistentGroupProtocolError):
        return WorkerError(f"another application uses the group {topics.group_id}")
    return WorkerError(f"cannot read the topic {topics.input_topic}: {error}")
