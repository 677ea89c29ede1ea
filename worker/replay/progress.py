"""What earlier runs have replayed, as kept in a committed offset and its metadata."""

import json
from collections.abc import Collection

from aiokafka.structs import OffsetAndMetadata


class Progress:
    """How far one partition is replayed: to `offset` for all reasons, and further for some."""

    def __init__(self, committed: OffsetAndMetadata | None) -> None:
        self.offset: int = committed.offset if committed else 0
        self._further: dict[str, int] = json.loads((committed and committed.metadata) or "{}")

    def covers(self, reason: str, offset: int) -> bool:
        return offset < self._further.get(reason, self.offset)

    def advance(self, reasons: Collection[str], offset: int) -> OffsetAndMetadata:
        if not reasons:
            self.offset = offset
        for reason in reasons:
            self._further[reason] = max(offset, self._further.get(reason, 0))
        self._further = {reason: at for reason, at in self._further.items() if at > self.offset}
        return OffsetAndMetadata(self.offset, json.dumps(self._further))
