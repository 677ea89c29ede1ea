"""Plain words for why the input cannot be read, and for how to go on."""

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..settings import Settings


def refusal(error: BaseException, settings: Settings) -> WorkerError:
    """Say why the input cannot be read."""
    topics = settings.topics
    if isinstance(error, kafka_errors.GroupAuthorizationFailedError):
        return WorkerError(f"not authorized to use the group {topics.group_id}: check its ACLs")
    if isinstance(error, kafka_errors.TopicAuthorizationFailedError):
        denied = error.args[0] if error.args else topics.input_topic
        names = denied if isinstance(denied, str) else ", ".join(sorted(denied))
        return WorkerError(f"not authorized to read the topic {names}: check its ACLs")
    if isinstance(error, kafka_errors.InvalidSessionTimeoutError):
        return WorkerError("SPEEDREAD_SESSION_TIMEOUT_SECONDS is outside the brokers' range")
    if isinstance(error, kafka_errors.InconsistentGroupProtocolError):
        return WorkerError(f"another application uses the group {topics.group_id}")
    return WorkerError(f"cannot read the topic {topics.input_topic}: {error}")


def how_to_skip(settings: Settings, partition: TopicPartition, offset: int) -> str:
    return (
        "To go on without it, stop the workers and run: kafka-consumer-groups.sh "
        f"--bootstrap-server {settings.kafka.servers[0]} --group {settings.topics.group_id} "
        f"--topic {partition.topic}:{partition.partition} --reset-offsets --to-offset {offset} "
        "--execute"
    )
