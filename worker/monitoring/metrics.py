"""Every Prometheus metric of the worker. No label takes its value from a record."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from prometheus_client import CollectorRegistry, Counter, Gauge
from prometheus_client.metrics import MetricWrapperBase

from ..errors import DEAD_LETTER_REASONS
from .histograms import DurationCollector, Durations
from .resources import ResourceCollector

M = TypeVar("M", bound=MetricWrapperBase)

OUTCOMES = ("annotated", "dead_letter", "tombstone")
STAGES = ("queue", "decode", "tag", "encode", "publish")
RESTART_REASONS = ("died", "timeout")

_SHORT = (0.000025, 0.00005, 0.0001, 0.00025, 0.0005, 0.001)
_LONG = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)


def _by(metric: M, values: Iterable[str]) -> dict[str, M]:
    """A series for each value, there from the start, so that `rate` sees its first rise."""
    return {value: metric.labels(value) for value in values}


class Metrics:
    """Counts of articles are taken when the broker acknowledges them."""

    def __init__(self, input_topics: Sequence[str] = ()) -> None:
        self.registry = registry = CollectorRegistry()
        self.resources = ResourceCollector()
        registry.register(self.resources)

        def counter(name: str, text: str, *labels: str) -> Counter:
            return Counter(name, text, labels, registry=registry)

        def gauge(name: str, text: str, *labels: str) -> Gauge:
            return Gauge(name, text, labels, registry=registry)

        self.tokens = counter("speedread_tokens_total", "Tokens in annotated articles.")
        self.articles = _by(
            counter("speedread_articles_total", "Records finished, by outcome.", "outcome"),
            OUTCOMES,
        )
        self.dead_letters = _by(
            counter("speedread_dead_letters_total", "Dead letters, by error code.", "reason"),
            DEAD_LETTER_REASONS,
        )
        self.entities = counter("speedread_entities_total", "Entities found, by label.", "label")
        self.texts_dropped = counter(
            "speedread_texts_dropped_total", "Articles published without their text, to fit."
        )
        self.unread_bodies = counter(
            "speedread_unread_bodies_total", "Articles with a likely body that was not tagged."
        )
        self.wrong_language = counter(
            "speedread_wrong_language_total",
            "Articles that are plainly not in their model's language.",
            "language",
        )
        self.careful_sentences = counter(
            "speedread_careful_sentences_total", "Sentences tagged with the second reading on."
        )
        self.reread_sentences = counter(
            "speedread_reread_sentences_total", "Sentences of which a part was read twice."
        )
        self.reread_seconds = counter(
            "speedread_reread_seconds_total", "Time that the second reading took."
        )
        self.timestamps_replaced = counter(
            "speedread_timestamps_replaced_total", "Results that could not keep their timestamp."
        )

        self.stages = {stage: Durations(_SHORT + _LONG) for stage in STAGES}
        registry.register(
            DurationCollector(
                "speedread_stage_duration_seconds",
                "Time that an article spends in each stage.",
                self.stages,
                label="stage",
            )
        )
        self.end_to_end = Durations(_LONG)
        registry.register(
            DurationCollector(
                "speedread_end_to_end_duration_seconds",
                "Time from the receipt of a record to the acknowledgement of its result.",
                {"": self.end_to_end},
            )
        )

        # With one topic, a series keeps the name that queries know it by.
        self._several_topics = len(input_topics) > 1
        self.lag = gauge(
            "speedread_consumer_lag_records",
            "Records of an assigned partition that are not yet finished.",
            *(["topic", "partition"] if self._several_topics else ["partition"]),
        )
        self.open_transaction_records = gauge(
            "speedread_open_transaction_records", "Records that wait behind an open transaction."
        )
        self.removed_unread = _by(
            counter(
                "speedread_records_removed_unread_total",
                "Input records that Kafka deleted before they were read.",
                "topic",
            ),
            input_topics,
        )
        self.input_resets = _by(
            counter(
                "speedread_input_resets_total",
                "Partitions read from their start again, as they were recreated or truncated.",
                "topic",
            ),
            input_topics,
        )
        self.input_truncations = _by(
            counter(
                "speedread_input_truncations_total",
                "Times that Kafka lost input records after they were read.",
                "topic",
            ),
            input_topics,
        )
        self.throttled = _by(
            counter("speedread_throttled_seconds_total", "Waits imposed by quotas.", "request"),
            ("fetch", "produce"),
        )
        self.assigned_partitions = gauge(
            "speedread_assigned_partitions", "Input partitions that this worker owns."
        )
        self.in_flight_records = gauge(
            "speedread_in_flight_records", "Records received and not yet acknowledged."
        )
        self.in_flight_bytes = gauge("speedread_in_flight_bytes", "Input bytes of those records.")
        self.rebalances = counter(
            "speedread_rebalances_total", "Assignments received from the group, the first included."
        )
        self.commit_failures = counter(
            "speedread_commit_failures_total", "Commits that were refused or timed out."
        )
        self.producer_restarts = counter(
            "speedread_producer_restarts_total", "Partitions written under a new producer id."
        )
        self.ready = gauge("speedread_ready", "1 while /readyz answers 200, else 0.")

        self.cache_hits = counter("speedread_word_cache_hits_total", "Words found in the cache.")
        self.cache_misses = counter("speedread_word_cache_misses_total", "Words computed anew.")
        self.pool_processes = gauge("speedread_pool_processes", "Size of the tagging pool.")
        self.pool_busy = counter(
            "speedread_pool_busy_seconds_total", "Time that tagging processes held a batch, summed."
        )
        self.pool_restarts = _by(
            counter("speedread_pool_restarts_total", "Tagging processes replaced.", "reason"),
            RESTART_REASONS,
        )
        self.model_info = gauge(
            "speedread_model_info", "1 for each loaded model.", "model", "language", "engine"
        )
        self.entity_list_reloads = _by(
            counter(
                "speedread_entity_list_reloads_total", "Changes of the entity list.", "outcome"
            ),
            ("loaded", "failed"),
        )
        self.entity_list_stale = gauge(
            "speedread_entity_list_stale", "1 while the list's file is faulty and an older is used."
        )

    def set_lag(self, topic: str, partition: int, records: int) -> None:
        self.lag.labels(*([topic] if self._several_topics else []), partition).set(records)
