"""What earlier runs have replayed, as kept in a committed offset and its metadata."""

import json
from collections.abc import Collection

from ..kafka.layout import NO_EPOCH
from ..kafka.membership import Commit


class Progress:
    """How far one partition is replayed: to `offset` for all reasons, and further for some."""

    def __init__(self, committed: Commit | None) -> None:
        self.offset, _, text = committed or (0, NO_EPOCH, "")
        self._further: dict[str, int] = json.loads(text or "{}")

    def covers(self, reason: str, offset: int) -> bool:
        return offset < self._further.get(reason, self.offset)

    def advance(self, reasons: Collection[str], offset: int) -> Commit:
        if not reasons:
            self.offset = offset
        for reason in reasons:
            self._further[reason] = max(offset, self._further.get(reason, 0))
        self._further = {reason: at for reason, at in self._further.items() if at > self.offset}
        return self.offset, NO_EPOCH, json.dumps(self._further)
