"""Whether the worker is alive and ready, and when it should give up."""

import time
from enum import StrEnum

# Leaders move and groups rebalance in less, and neither should turn a pod unready.
_READY_GRACE_SECONDS = 10.0
_LOOP_SILENCE_SECONDS = 30.0


class Trouble(StrEnum):
    """In the order in which one explains the next."""

    NO_BROKER = "Kafka has not answered"
    NO_REGISTRY = "the schema registry has given no schema"
    INPUT_MISSING = "an input topic has been missing"
    OUTPUT_STALLED = "the broker has not acknowledged output"
    OUTSIDE_GROUP = "the worker has been outside its group"
    COMMITS_FAIL = "commits have failed"
    INPUT_STALLED = "an input partition could not be fetched"


class Health:
    """Written by the event loop, and read by the HTTP server's threads as well."""

    def __init__(self, stall_timeout: float) -> None:
        self.serving = False
        self.stopping = False
        self.misconfigured: str | None = None
        self._stall_timeout = stall_timeout
        self._since: dict[Trouble, float] = {}
        self._last_beat = time.monotonic()

    def beat(self) -> None:
        self._last_beat = time.monotonic()

    def begin(self, trouble: Trouble) -> None:
        self._since.setdefault(trouble, time.monotonic())

    def end(self, trouble: Trouble) -> None:
        self._since.pop(trouble, None)

    def lasts_since(self, trouble: Trouble, moment: float) -> None:
        """A moment that is still to come means no trouble."""
        self._since[trouble] = moment

    def why_not_alive(self) -> str | None:
        silence = time.monotonic() - self._last_beat
        blocked = silence > _LOOP_SILENCE_SECONDS
        return f"the event loop has been blocked for {silence:.0f} s" if blocked else None

    def why_not_ready(self) -> str | None:
        if self.stopping:
            return "stopping"
        if not self.serving:
            return "starting"
        grace = min(_READY_GRACE_SECONDS, self._stall_timeout / 2)
        return self._troubles(grace) or self.misconfigured

    def why_give_up(self) -> str | None:
        # A new process would forget the schemas that this one knows.
        return self._troubles(self._stall_timeout, Trouble.NO_REGISTRY)

    def _troubles(self, seconds: float, but: Trouble | None = None) -> str | None:
        """Name every trouble, if one has lasted that long."""
        now = time.monotonic()
        since = {each: at for each, at in dict(self._since).items() if each != but and at <= now}
        if not since or now - min(since.values()) < seconds:
            return None
        return "; ".join(
            f"{trouble} for {now - since[trouble]:.0f} s" for trouble in Trouble if trouble in since
        )
