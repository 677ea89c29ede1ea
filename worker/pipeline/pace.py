"""How fast a tagging process has lately got through its input."""

from ..pool.processes import Work

# Until something is measured, tagging is taken to be as slow as the second reading.
_FIRST_BYTES_PER_SECOND = 50_000
# The weight that each batch leaves to all those before it.
_MEMORY = 0.8


class Pace:
    def __init__(self) -> None:
        self._bytes = self._seconds = 0.0

    def note(self, work: Work) -> None:
        seconds = sum(
            sum(each.decode_seconds) + sum(each.tag_seconds) + sum(each.encode_seconds)
            for each in work.tallies
        )
        # Dead letters and tombstones are not timed, and say nothing of how long an article takes.
        if timed := sum(len(each.tag_seconds) for each in work.tallies):
            self._bytes = self._bytes * _MEMORY + work.size * timed / len(work.jobs)
            self._seconds = self._seconds * _MEMORY + seconds

    def bytes_in(self, seconds: float) -> float:
        return seconds * (self._bytes / self._seconds if self._seconds else _FIRST_BYTES_PER_SECOND)
