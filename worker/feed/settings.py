"""The settings of `speedread-feed`. Those that the worker has too go by the same names."""

import codecs
from dataclasses import dataclass, field

from speedread.articles import AnnotatorOptions
from speedread.errors import SettingsError
from speedread.flags import setting

from ..kafka.settings import KafkaSettings
from ..settings import Settings, TopicSettings


@dataclass(frozen=True)
class FeedSettings:
    kafka: KafkaSettings = field(default_factory=KafkaSettings)

    input_topic: str = setting(TopicSettings.input_topic, "The topic to publish to.")
    once: bool = setting(False, "Fetch each URL once, then exit.")
    poll_interval_seconds: float = setting(300.0, "The wait between fetches.", minimum=0.01)
    fetch_timeout_seconds: float = setting(
        30.0, "How long one fetch may take, from connecting to its last byte.", minimum=0.01
    )
    state_file: str | None = setting(
        None, "Where to remember what was published. Unset, a restart repeats the current items."
    )
    max_input_bytes: int = setting(
        AnnotatorOptions.max_input_bytes, "The largest feed, or article in a file.", minimum=1
    )
    stall_timeout_seconds: float = setting(
        Settings.stall_timeout_seconds, "How long to wait for Kafka to acknowledge.", minimum=1
    )
    encoding: str | None = setting(None, "The encoding of files that are not Unicode.")
    id_field: str | None = setting(None, "The path of the id, as the worker is given it.")
    title_field: str | None = setting(None, "The path of the title, likewise.")
    text_field: str | None = setting(None, "The path of the text, likewise.")

    def __post_init__(self) -> None:
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise SettingsError(f"unknown encoding {self.encoding!r}") from None

    @property
    def reading(self) -> AnnotatorOptions:
        return AnnotatorOptions(
            id_field=self.id_field,
            title_field=self.title_field,
            text_field=self.text_field,
            max_input_bytes=self.max_input_bytes,
        )
