"""The settings of `speedread-feed`. Those that the worker has too go by the same names."""

import codecs
from dataclasses import dataclass, field

from speedread.articles import AnnotatorOptions
from speedread.articles.languages import first_hint, language_code
from speedread.articles.web.settings import WebSettings
from speedread.errors import SettingsError
from speedread.flags import setting

from ..kafka.settings import KafkaSettings
from ..settings import Settings, TopicSettings


@dataclass(frozen=True)
class FeedSettings:
    kafka: KafkaSettings = field(default_factory=KafkaSettings)
    web: WebSettings = field(default_factory=WebSettings)

    input_topic: str = setting(TopicSettings.input_topic, "The topic to publish to.")
    once: bool = setting(False, "Fetch each URL once, then exit.")
    poll_interval_seconds: float = setting(300.0, "The wait between fetches.", minimum=0.01)
    page_retry_seconds: float = setting(
        1800.0, "How long an item is held back while its page is only unavailable for now."
    )
    state_file: str | None = setting(
        None, "Where to remember what was published. Unset, a restart repeats the current items."
    )
    max_input_bytes: int = setting(
        AnnotatorOptions.max_input_bytes, "The largest feed, page, or article in a file.", minimum=1
    )
    stall_timeout_seconds: float = setting(
        Settings.stall_timeout_seconds, "How long to wait for Kafka to acknowledge.", minimum=1
    )
    encoding: str | None = setting(None, "The encoding of files that are not Unicode.")
    language: str | None = setting(None, "The language of articles that state none.")
    force_language: str | None = setting(
        None, "The language of every article, whatever it states; 'auto' leaves it to the worker."
    )
    id_field: str | None = setting(None, "The path of the id, as the worker is given it.")
    title_field: str | None = setting(None, "The path of the title, likewise.")
    text_field: str | None = setting(None, "The path of the text, likewise.")
    language_field: str | None = setting(None, "The path of the language, likewise.")

    def __post_init__(self) -> None:
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise SettingsError(f"unknown encoding {self.encoding!r}") from None
        for language in (self.language, self.force_language):
            if language and language_code(language) and not first_hint(language):
                raise SettingsError(f"{language!r} is not a language's code, such as de")

    @property
    def reading(self) -> AnnotatorOptions:
        return AnnotatorOptions(
            id_field=self.id_field,
            title_field=self.title_field,
            text_field=self.text_field,
            language_field=self.language_field,
            max_input_bytes=self.max_input_bytes,
        )
