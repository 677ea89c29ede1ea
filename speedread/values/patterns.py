"""Reads a pattern into a tree. languages/shared.toml describes the notation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_ITEM = re.compile(r"<[^>]+>|\{[^}]+\}|[()|?!~\[\]]|(?:\\.|[^\s()|?!~\[\]<{\\])+")


class Sequence(NamedTuple):
    items: tuple["Tree", ...]


class Choice(NamedTuple):
    options: tuple["Tree", ...]


class Unless(NamedTuple):
    item: "Tree"


# A leaf is kept as it is written.
Tree = Sequence | Choice | Unless | str


def parse(pattern: str) -> Tree:
    items = _ITEM.findall(pattern)[::-1]
    try:
        tree = _choice(items)
    except IndexError:
        raise ValueError(f"a pattern ends too early: {pattern}") from None
    if items:
        raise ValueError(f"a pattern has a bracket too many: {pattern}")
    return tree


def leaves(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    else:
        for child in (tree.item,) if isinstance(tree, Unless) else tree[0]:
            yield from leaves(child)


def _choice(items: list[str]) -> Tree:
    options = [_sequence(items)]
    while items and items[-1] == "|":
        items.pop()
        options.append(_sequence(items))
    return options[0] if len(options) == 1 else Choice(tuple(options))


def _sequence(items: list[str]) -> Tree:
    found: list[Tree] = []
    while items and items[-1] not in ("|", ")"):
        found.append(_item(items))
    return found[0] if len(found) == 1 else Sequence(tuple(found))


def _item(items: list[str]) -> Tree:
    tree: Tree = items.pop()
    if tree == "!":
        return Unless(_item(items))
    if tree == "(":
        tree = _choice(items)
        items.pop()
    if items and items[-1] == "?":
        items.pop()
        return Choice((tree, Sequence(())))
    return tree
