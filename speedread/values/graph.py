"""The graph of a language's patterns, and its layout in the tables that the engine walks."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

from speedread.values._engine import Op, Slot

ANYTHING = -1
DEAD_END = 0
# The nodes that take pieces of text.
TAKERS = (Op.WORD_OF, Op.DIGITS, Op.NUMBER)
# With so many branches, a table is quicker than trying each.
_FEWEST_IN_TABLE = 20
_MOST_IN_TABLE = 64


class Node(NamedTuple):
    op: int
    mask: int  # The kinds of piece with which the rest can begin, as bits.
    next: int = DEAD_END
    slot: int = Slot.NO_SLOT
    a: int = 0
    b: int = 0
    branches: tuple[int, ...] = ()


class Graph:
    """Keeps the nodes that can be reached from the root, each near those that it leads to."""

    def __init__(self, nodes: list[Node], root: int, kinds: int, within_numbers: int) -> None:
        self._given = list(nodes)
        self._kinds = kinds
        self._within_numbers = within_numbers
        self._places: dict[int, int] = {}
        self._mask_places: dict[int, int] = {}
        self._second_masks: dict[int, int] = {}
        self.nodes, self.branches, self.choices = array("h"), array("h"), array("Q")
        self.masks = bytearray()
        self.root = self._place(root)

    def _place(self, index: int) -> int:
        if index not in self._places:
            place = self._places[index] = len(self._places)
            self.nodes.extend([0] * 6)
            self.nodes[6 * place : 6 * place + 6] = array("h", self._fields(self._given[index]))
        return self._places[index]

    def _fields(self, node: Node) -> tuple[int, ...]:
        op, a, b = node.op, node.a, node.b
        if op == Op.UNLESS:
            a = self._place(a)
        elif op == Op.EITHER:
            branches = self._at_most(_MOST_IN_TABLE, node.branches)
            places = [self._place(each) for each in branches]
            a = len(self.branches)
            self.branches.extend([*places, -1])
            if len(branches) >= _FEWEST_IN_TABLE:
                op, b = Op.CHOOSE, self._add_table(branches)
        following = node.next and self._place(node.next)
        return op, self._place_mask(node.mask), following, node.slot, a, b

    def _at_most(self, count: int, branches: tuple[int, ...]) -> tuple[int, ...]:
        """The rest become one branch."""
        if len(branches) <= count:
            return branches
        mask = 0
        for each in branches[count - 1 :]:
            mask |= self._given[each].mask
        self._given.append(Node(Op.EITHER, mask, branches=branches[count - 1 :]))
        return (*branches[: count - 1], len(self._given) - 1)

    def _place_mask(self, mask: int) -> int:
        mask &= (1 << self._kinds) - 1
        if mask not in self._mask_places:
            self._mask_places[mask] = len(self.masks)
            self.masks += mask.to_bytes(self._kinds // 8 + 1, "little")
        return self._mask_places[mask]

    def _add_table(self, branches: tuple[int, ...]) -> int:
        """For each kind, the branches that it may begin, and those in which it may come second."""
        start = len(self.choices)
        self.choices.frombytes(bytes(16 * self._kinds))
        for bit, branch in enumerate(branches):
            for turn, mask in enumerate((self._given[branch].mask, self._second_mask(branch))):
                for kind in _bits(mask & (1 << self._kinds) - 1):
                    self.choices[start + 2 * kind + turn] |= 1 << bit
        return start

    def _second_mask(self, index: int) -> int:
        if index not in self._second_masks:
            node = self._given[index]
            if node.op in TAKERS:
                mask = self._given[node.next].mask | self._within_numbers * (node.op == Op.NUMBER)
            elif node.op == Op.ACCEPT:
                mask = ANYTHING
            else:
                mask = 0
                for each in node.branches if node.op == Op.EITHER else (node.next,):
                    mask |= self._second_mask(each)
            self._second_masks[index] = mask
        return self._second_masks[index]


def _bits(mask: int) -> Iterator[int]:
    return (i for i, bit in enumerate(reversed(f"{mask:b}")) if bit == "1")
