"""A place in a partition, with enough of the way there to find it again after a truncation."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .layout import NO_EPOCH

# Each election that loses records can undo several epochs, though seldom more than one.
_MOST_EPOCHS = 16
_MARK = re.compile(r"([0-9]{1,10})@([0-9]{1,19}) ")


class Position(NamedTuple):
    """`offset` is the next to read, in the topic of this `identity`.

    `epochs` holds the last few leader epochs of what was read, each with its first offset.
    """

    offset: int
    identity: str = ""
    epochs: tuple[tuple[int, int], ...] = ()

    @property
    def epoch(self) -> int:
        """That of the last record read."""
        return self.epochs[-1][0] if self.epochs else NO_EPOCH

    def after(self, offset: int, epochs: Iterable[tuple[int, int]]) -> "Position":
        """Further on, past batches with these epochs and first offsets."""
        known, last = self.epochs, self.epoch
        for epoch, start in epochs:
            if epoch > last:
                known, last = (*known[1 - _MOST_EPOCHS :], (epoch, start)), epoch
        return Position(offset, self.identity, known)

    def back_at(self, offset: int) -> "Position":
        return Position(offset, self.identity, tuple(e for e in self.epochs if e[1] < offset))

    def within(self, epoch: int, end: int) -> "Position":
        """As far as it may agree with a log whose last epoch up to ours is `epoch`, ending so."""
        lost = [start for ours, start in self.epochs if ours > epoch]
        return self.back_at(min(self.offset, end, *lost))

    def knowing_only(self, epoch: int) -> "Position":
        """With the epoch of the last record, and nothing of the way there."""
        known = epoch > NO_EPOCH and self.offset > 0
        return self._replace(epochs=((epoch, self.offset - 1),) if known else ())

    def as_commit(self) -> tuple[int, int, str]:
        """The identity comes last. Release 1.1 would take any text after it for a new topic."""
        marks = "".join(f"{epoch}@{start} " for epoch, start in self.epochs)
        return self.offset, self.epoch, marks + self.identity

    @classmethod
    def from_commit(cls, offset: int, epoch: int, text: str) -> "Position":
        """Another client, or a tool that moves offsets, may have made the commit."""
        epochs, at = [], 0
        while mark := _MARK.match(text, at):
            epochs.append((int(mark[1]), int(mark[2])))
            at = mark.end()
        position = cls(offset, text[at:], tuple(epochs)).back_at(offset)
        return position if position.epoch == epoch else position.knowing_only(epoch)


def is_recreated(before: str, now: str) -> bool:
    """Offsets that a mirror has translated from another cluster still hold."""
    return before != now and "/" in now and before.startswith(now[: now.rindex("/") + 1])
