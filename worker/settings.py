"""The worker's settings, each a flag and a variable. Those of a connection are in kafka/."""

import argparse
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from speedread import __version__
from speedread.articles import AnnotatorOptions
from speedread.errors import SettingsError
from speedread.flags import add_flags, resolve, setting

from .kafka.settings import KafkaSettings
from .registry.settings import RegistrySettings

_TOPIC = re.compile(r"[A-Za-z0-9._-]{1,249}")


@dataclass(frozen=True)
class TopicSettings:
    """Where records come from and go to."""

    input_topic: str = setting("articles.raw", "The topics of articles to tag, comma-separated.")
    output_topic: str = setting("articles.annotated", "The topic of tagged articles.")
    dead_letter_topic: str = setting("articles.dead", "The topic of records that cannot be tagged.")
    group_id: str = setting(
        "speedread", "The consumer group. A new one starts at the oldest record."
    )

    @property
    def input_topics(self) -> tuple[str, ...]:
        return tuple(topic.strip() for topic in self.input_topic.split(","))

    def __post_init__(self) -> None:
        topics = (*self.input_topics, self.output_topic, self.dead_letter_topic)
        for topic in topics:
            if not _TOPIC.fullmatch(topic):
                raise SettingsError(
                    f"{topic!r} is not a topic name: use letters, digits, '.', '_' and '-'"
                )
        if len(set(topics)) < len(topics):
            raise SettingsError("the input, output and dead-letter topics must all differ")
        if not self.group_id:
            raise SettingsError("SPEEDREAD_GROUP_ID must not be empty")


@dataclass(frozen=True)
class Settings:
    """The settings of `speedread-worker`."""

    kafka: KafkaSettings = field(default_factory=KafkaSettings)
    topics: TopicSettings = field(default_factory=TopicSettings)
    registry: RegistrySettings = field(default_factory=RegistrySettings)
    annotator: AnnotatorOptions = field(default_factory=AnnotatorOptions)

    processes: int = setting(
        0, "Tagging processes. 0 means one fewer than the CPUs allowed, from 1 to 4.", maximum=256
    )
    max_process_memory_bytes: int = setting(
        0, "The memory limit of each tagging process. 0 means its share of the container's."
    )
    max_in_flight: int = setting(
        1000, "Most records received and not yet acknowledged by the broker.", minimum=1
    )
    max_in_flight_bytes: int = setting(
        16 * 1024 * 1024, "Input bytes in flight at which the worker stops reading.", minimum=1
    )
    max_articles_per_second: int = setting(0, "A cap on this worker's rate. 0 means none.")
    compression: Literal["none", "gzip", "snappy", "lz4", "zstd"] = setting(
        "none", "The codec of what the worker writes. It reads all of them."
    )
    linger_seconds: float = setting(
        0.0, "With no backlog, the pause between fetches. It trades latency for CPU.", maximum=1
    )
    commit_interval_seconds: float = setting(
        1.0, "How often acknowledged offsets are committed.", minimum=0.01
    )
    session_timeout_seconds: float = setting(
        15.0,
        "How long the group waits for a silent worker before it moves its partitions.",
        minimum=1,
    )
    drain_timeout_seconds: float = setting(
        20.0, "How long a stop or a rebalance waits for acknowledgements.", minimum=0.1
    )
    record_timeout_seconds: float = setting(
        15.0, "How long a tagging process may spend on a record before it is replaced.", minimum=0.1
    )
    stall_timeout_seconds: float = setting(
        300.0, "How long Kafka may be unreachable or stalled before the worker exits.", minimum=1
    )
    http_host: str = setting("127.0.0.1", "The address of /metrics, /healthz and /readyz.")
    http_port: int = setting(9464, "Their port. 0 takes a free one and logs it.", maximum=65535)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = setting(
        "INFO", "The least level that is logged."
    )


def load_settings(
    argv: Sequence[str] | None = None, environ: Mapping[str, str] = os.environ
) -> Settings:
    """Read the worker's settings. Raises SettingsError, which names the setting at fault."""
    parser = argparse.ArgumentParser(
        prog="speedread-worker",
        description="Tag the articles of a Kafka topic with their named entities.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    add_flags(parser, Settings)
    return resolve(Settings, parser.parse_args(argv), environ)
