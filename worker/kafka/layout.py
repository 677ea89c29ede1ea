"""The brokers, and who leads each partition, as one broker has described them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from .internals import Address
from .requests import METADATA_WITH_IDS

NO_EPOCH = -1


class Leader(NamedTuple):
    """`epoch` rises with each election. `node` is negative while there is no leader."""

    node: int
    epoch: int


class Topic(NamedTuple):
    """`identity` is `cluster/topic`, by their ids.

    Before Kafka 2.8 it is empty. No epoch is used then, as a recreated topic starts them anew.
    """

    identity: str
    leaders: list[Leader]


_MISSING = Topic("", [])


@dataclass(frozen=True)
class Layout:
    brokers: Mapping[int, Address] = field(default_factory=dict)
    topics: Mapping[str, Topic] = field(default_factory=dict)
    denied: frozenset[str] = frozenset()

    def topic(self, name: str) -> Topic:
        """A topic that is missing has no partitions."""
        return self.topics.get(name, _MISSING)

    def leader(self, partition: TopicPartition) -> Leader | None:
        leaders, number = self.topic(partition.topic).leaders, int(partition.partition)
        return leaders[number] if number < len(leaders) and leaders[number].node >= 0 else None

    def is_older_than(self, other: "Layout") -> bool:
        """Epochs never fall, and a topic never loses partitions."""
        for name, (identity, leaders) in self.topics.items():
            theirs = other.topic(name)
            if identity and identity == theirs.identity:
                pairs = zip(leaders, theirs.leaders, strict=False)
                if len(leaders) < len(theirs.leaders) or any(a.epoch < b.epoch for a, b in pairs):
                    return True
        return False

    def has_the_topics_of(self, other: "Layout") -> bool:
        """False if one is missing here, or is another topic under the same name."""
        return all(
            name in self.topics and self.topics[name].identity == topic.identity
            for name, topic in other.topics.items()
        )


def read_layout(response: Any) -> Layout:
    topics, denied = {}, set()
    for code, name, *fields in response.topics:
        if code == kafka_errors.TopicAuthorizationFailedError.errno:
            denied.add(name)
        if code:
            continue
        identity, partitions = "", fields[-1]
        if response.API_VERSION == METADATA_WITH_IDS:
            topic_id, _, partitions, *_ = fields
            identity = f"{response.cluster_id}/{topic_id}" if topic_id.int else ""
        numbered = sorted(each[1:4] for each in partitions)
        leaders = [Leader(node, epoch if identity else NO_EPOCH) for _, node, epoch in numbered]
        topics[name] = Topic(identity, leaders)
    brokers = {node: (host, port) for node, host, port, *_ in response.brokers}
    return Layout(brokers, topics, frozenset(denied))
