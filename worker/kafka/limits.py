"""What records a topic takes."""

import math
import time
from dataclasses import dataclass

KAFKA_DEFAULT_MAX_BYTES = 1_048_588
# For the clocks' skew, and the wait between this check and the broker's.
_TIMESTAMP_MARGIN_MS = 600_000


@dataclass(frozen=True)
class TopicLimits:
    """What a topic refuses. One such record would fail every record in its batch."""

    max_bytes: int = KAFKA_DEFAULT_MAX_BYTES
    needs_key: bool = False
    max_age_ms: float = math.inf
    max_lead_ms: float = 3_600_000

    def timestamp(self, wanted_ms: int) -> int | None:
        """The timestamp if the topic takes it, else None, which means the present."""
        lead = wanted_ms - time.time() * 1000
        limit = self.max_lead_ms if lead > 0 else self.max_age_ms
        taken = wanted_ms >= 0 and abs(lead) <= max(limit / 2, limit - _TIMESTAMP_MARGIN_MS)
        return wanted_ms if taken else None
