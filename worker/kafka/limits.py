"""What records a topic takes, and keeps."""

import math
import time
from dataclasses import dataclass

from .messages import Message

KAFKA_DEFAULT_MAX_BYTES = 1_048_588
# For the clocks' skew, and the wait between this check and the broker's.
_TIMESTAMP_MARGIN_MS = 600_000
_HOUR_MS = 3_600_000


@dataclass(frozen=True)
class TopicLimits:
    """The defaults are what is assumed of a topic whose configuration may not be read."""

    max_bytes: int = KAFKA_DEFAULT_MAX_BYTES
    needs_key: bool = False
    max_age_ms: float = math.inf
    max_lead_ms: float = _HOUR_MS
    # Too long a guess would lose records in silence, and too short a one only moves timestamps.
    retention_ms: float = _HOUR_MS
    sets_timestamps: bool = False

    def stamped(self, message: Message) -> Message:
        """The message keeps its time if the topic takes it, and for half its retention or more."""
        wanted = message.timestamp_ms
        if wanted is None or wanted < 0 or self.sets_timestamps:
            return message.restamped()
        age = time.time() * 1000 - wanted
        limit = self.max_age_ms if age > 0 else self.max_lead_ms
        taken = abs(age) <= limit / 2 or abs(age) <= limit - _TIMESTAMP_MARGIN_MS
        return message if taken and age <= self.retention_ms / 2 else message.restamped()
