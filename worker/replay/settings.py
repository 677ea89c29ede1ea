"""The settings of `speedread-replay`."""

from dataclasses import dataclass, field

from ..kafka.settings import KafkaSettings
from ..settings import TopicSettings


@dataclass(frozen=True)
class ReplaySettings:
    kafka: KafkaSettings = field(default_factory=KafkaSettings)
    topics: TopicSettings = field(default_factory=TopicSettings)
