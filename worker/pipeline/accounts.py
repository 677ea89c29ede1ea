"""Counts and logs what has become of the records."""

import logging
import time
from collections import Counter

from speedread.articles.messages.bodies import UnreadFields

from ..kafka.messages import source_of
from ..monitoring.health import Health
from ..monitoring.metrics import Metrics
from ..pool.protocol import Refused, Tally
from .ledger import PolledBatch

log = logging.getLogger(__name__)

# A feed has its bad records, but so many in a row from the start point to a wrong setting.
_FIRST_RECORDS = 100
_WRONG_LANGUAGE = (
    "an article is not in its model's language: set SPEEDREAD_LANGUAGE=auto, or "
    "SPEEDREAD_FORCE_LANGUAGE=auto if articles state their language wrongly"
)
_QUIET_SECONDS = 3600


class Accounts:
    def __init__(self, health: Health, metrics: Metrics) -> None:
        self._health = health
        self._metrics = metrics
        self._unread_fields = UnreadFields(lambda warning: log.warning("%s", warning))
        # The codes of the dead letters so far, until the first article is annotated.
        self._first_refusals: Counter[str] | None = Counter()
        self._details: dict[str, str] = {}
        self._quiet_until: dict[tuple[str, str], float] = {}

    def count(self, batch: PolledBatch) -> None:
        metrics, work, now = self._metrics, batch.work, time.monotonic()
        records = annotated = len(batch.records)
        metrics.stages["queue"].observe(work.started - batch.received, records)
        metrics.stages["publish"].observe(now - work.finished, records)
        metrics.end_to_end.observe(now - batch.received, records)
        for record, result in zip(batch.records, work.results or (), strict=True):
            if isinstance(result, Refused):
                annotated -= 1
                self._count_letter(source_of(record), result)
            elif result[0] is None:
                annotated -= 1
                metrics.articles["tombstone"].inc()
        if annotated:
            metrics.articles["annotated"].inc(annotated)
            self._first_refusals = self._health.misconfigured = None
        if batch.restamped:
            metrics.timestamps_replaced.inc(batch.restamped)
        for tally in work.tallies:
            self._count_tally(tally)

    def _count_tally(self, tally: Tally) -> None:
        metrics = self._metrics
        metrics.tokens.inc(tally.tokens)
        for label, count in tally.labels.items():
            metrics.entities.labels(label).inc(count)
        metrics.stages["decode"].observe_each(tally.decode_seconds)
        metrics.stages["tag"].observe_each(tally.tag_seconds)
        metrics.stages["encode"].observe_each(tally.encode_seconds)
        if tally.texts_dropped:
            metrics.texts_dropped.inc(tally.texts_dropped)
        for field in tally.unread_fields:
            metrics.unread_bodies.inc()
            self._unread_fields.note(field)
        for language, suspected in tally.wrong_languages:
            self._count_wrong_language(language, suspected)
        if tally.reading:
            metrics.careful_sentences.inc(tally.reading.sentences)
            metrics.reread_sentences.inc(tally.reading.reread)
            metrics.reread_seconds.inc(tally.reading.seconds)

    def _count_wrong_language(self, language: str, suspected: str) -> None:
        self._metrics.wrong_language.labels(language).inc()
        now = time.monotonic()
        if now >= self._quiet_until.get((language, suspected), now):
            self._quiet_until[language, suspected] = now + _QUIET_SECONDS
            log.warning(_WRONG_LANGUAGE, extra={"language": language, "reads_as": suspected})

    def _count_letter(self, source: str, refused: Refused) -> None:
        self._metrics.articles["dead_letter"].inc()
        self._metrics.dead_letters[refused.code].inc()
        log.warning("dead letter", extra={"source": source, **refused._asdict()})
        if self._first_refusals is None:
            return
        self._first_refusals[refused.code] += 1
        self._details[refused.code] = refused.detail
        if self._first_refusals.total() == _FIRST_RECORDS:
            ((code, _),) = self._first_refusals.most_common(1)
            self._health.misconfigured = (
                f"the first {_FIRST_RECORDS} records all became dead letters, most of them {code}: "
                f"{self._details[code]} Check the settings, such as SPEEDREAD_TEXT_FIELD"
            )
            log.error("%s", self._health.misconfigured)
