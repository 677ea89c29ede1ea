"""Compiles a language's patterns into one graph of nodes, which the engine walks."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from speedread.values._engine import Flag, Kind, Label, NumberWord, Op, Slot
from speedread.values.lexicon import Lexicon
from speedread.values.patterns import Choice, Sequence, Tree, Unless, leaves, parse

_RANGE = re.compile(r"(\d+)-(\d+)")
_EDGES = {"[": Slot.AT_START, "]": Slot.AT_END}
_NUMBERS = {"number": 0, "large": 1}
_SLOTS = {name[3:].lower(): int(slot) for name, slot in Slot.__members__.items() if "AT_" in name}
_ANYTHING = -1
_DEAD_END = 0


class _Node(NamedTuple):
    op: int
    mask: int  # The kinds of piece with which the rest can begin, as bits.
    next: int = _DEAD_END
    slot: int = Slot.NO_SLOT
    a: int = 0
    b: int = 0
    c: int = 0
    branches: tuple[int, ...] = ()


class Grammar:
    """`constant` turns the right side of `{unit=USD}` into a number, given the slot's name."""

    def __init__(
        self,
        parts: Mapping[str, str],
        patterns: Iterable[tuple[Label, str]],
        lexicon: Lexicon,
        constant: Callable[[str, str], int],
    ) -> None:
        self._parts = {f"<{name}>": parse(pattern) for name, pattern in parts.items()}
        self._patterns = [(label, parse(pattern)) for label, pattern in patterns]
        self._lexicon = lexicon
        self._constant = constant
        self._nodes = [_Node(Op.EITHER, 0)]
        self._indices = {self._nodes[0]: _DEAD_END}
        self._compiled: dict[tuple[int, int], int] = {}
        self._admitted: Mapping[int, int] = {}
        trees = [*self._parts.values(), *(tree for _, tree in self._patterns)]
        for leaf in dict.fromkeys(leaf for tree in trees for leaf in leaves(tree)):
            if _is_word(leaf):
                lexicon.add(f"'{leaf}", leaf.replace("\\", ""))

    def lay_out(self, admitted: Mapping[int, int]) -> tuple[int, list[int], list[int], bytes]:
        """The first node, and the nodes, their lists of branches and their masks."""
        self._admitted = admitted
        root = self._either(
            self._compile(tree, self._node(_Node(Op.ACCEPT, _ANYTHING, a=label)))
            for label, tree in self._patterns
        )
        size = max(admitted.values()).bit_length() // 8 + 1
        masks: dict[int, int] = {}
        nodes: list[int] = []
        branches: list[int] = []
        for node in self._nodes:
            mask = masks.setdefault(node.mask & (1 << 8 * size) - 1, size * len(masks))
            a = len(branches) if node.op == Op.EITHER else node.a
            nodes += node.op, mask, node.next, node.slot, a, node.b, node.c
            branches += (*node.branches, -1) if node.op == Op.EITHER else ()
        return root, nodes, branches, b"".join(mask.to_bytes(size, "little") for mask in masks)

    def _node(self, node: _Node) -> int:
        if not node.mask or (node.op < Op.ACCEPT and node.op != Op.EITHER and not node.next):
            return _DEAD_END
        if node not in self._indices:
            self._indices[node] = len(self._nodes)
            self._nodes.append(node)
        return self._indices[node]

    def _either(self, options: Iterable[int]) -> int:
        """Options that begin alike share that beginning, so that the engine tries it once."""
        alike: dict[_Node, list[int]] = {}
        for option in options:
            node = self._nodes[option]
            for index in node.branches if node.op == Op.EITHER else (option,):
                each = self._nodes[index]
                takes_piece = each.op <= Op.NUMBER
                start = each._replace(next=_DEAD_END) if takes_piece else each
                alike.setdefault(start, []).append(index)
        branches = tuple(
            self._node(start._replace(next=self._either(self._nodes[each].next for each in group)))
            if len(set(group)) > 1
            else group[0]
            for start, group in alike.items()
        )
        if len(branches) == 1:
            return branches[0]
        mask = 0
        for branch in branches:
            mask |= self._nodes[branch].mask
        return self._node(_Node(Op.EITHER, mask, branches=branches))

    def _compile(self, tree: Tree, following: int) -> int:
        key = id(tree), following
        if key not in self._compiled:
            self._compiled[key] = self._compile_anew(tree, following) if following else _DEAD_END
        return self._compiled[key]

    def _compile_anew(self, tree: Tree, following: int) -> int:
        if isinstance(tree, Sequence):
            for item in reversed(tree.items):
                following = self._compile(item, following)
            return following
        if isinstance(tree, Choice):
            mask, others = 0, []
            for option in tree.options:
                if isinstance(option, str) and _is_word(option):
                    mask |= self._kinds(f"'{option}")
                else:
                    others.append(self._compile(option, following))
            return self._either([self._node(_Node(Op.WORD_OF, mask, following)), *others])
        if isinstance(tree, Unless):
            forbidden = self._compile(tree.item, self._node(_Node(Op.ACCEPT, _ANYTHING)))
            return self._silent(Op.UNLESS, following, a=forbidden) if forbidden else following
        return self._leaf(tree, following)

    def _leaf(self, leaf: str, following: int) -> int:
        if leaf in self._parts:
            return self._compile(self._parts[leaf], following)
        if leaf in _EDGES:
            return self._silent(Op.SET, following, _EDGES[leaf])
        if leaf == "~" or leaf[0] == "@":
            return self._silent(Op.CHECK, following, a=Flag[leaf[1:].upper() or "GLUED"])
        if leaf[0] == "{":
            name, _, value = leaf[1:-1].partition("=")
            return self._silent(Op.SET, following, _SLOTS[name], self._constant(name, value or "1"))
        if leaf[0] != "<":
            return self._node(_Node(Op.WORD_OF, self._kinds(f"'{leaf}"), following))
        name, colon, slot_name = leaf[1:-1].partition(":")
        slot = _SLOTS[slot_name] if slot_name else Slot.NO_SLOT
        slot = slot if colon else _SLOTS.get("number" if name in _NUMBERS else name, slot)
        digits = 1 << Kind.DIGITS_KIND
        if bounds := _RANGE.fullmatch(name):
            low, high = bounds.groups()
            sizes = (2 << len(high)) - (1 << len(low))
            return self._node(_Node(Op.DIGITS, digits, following, slot, int(low), int(high), sizes))
        if name in _NUMBERS:
            for first_word in (NumberWord.CARDINAL, NumberWord.ARTICLE, NumberWord.HALF):
                digits |= self._admitted[first_word]
            return self._node(_Node(Op.NUMBER, digits, following, slot, _NUMBERS[name]))
        if name in ("digits", "any"):
            mask = digits if name == "digits" else ~(1 << Kind.END_KIND)
            return self._node(_Node(Op.WORD_OF, mask, following))
        symbol = self._lexicon.symbols[name] if slot != Slot.NO_SLOT else 0
        return self._node(_Node(Op.WORD_OF, self._kinds(name), following, slot, symbol))

    def _silent(self, op: Op, following: int, slot: int = Slot.NO_SLOT, a: int = 0) -> int:
        """A node that takes no piece."""
        return self._node(_Node(op, self._nodes[following].mask, following, slot, a))

    def _kinds(self, name: str) -> int:
        return self._admitted[self._lexicon.symbols[name]]


def _is_word(leaf: str) -> bool:
    return leaf[0] not in "<{[]~@"
