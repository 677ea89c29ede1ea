"""Texts whose entities are marked as in `[PER Ann Lee]`, so that tests need no model."""

import re

from speedread import Entity

MENTION = re.compile(r"\[(\w+) ([^]]+)]")


def unmarked(marked):
    """The entities, and the plain text."""
    entities, marks = [], 0
    for found in MENTION.finditer(marked):
        start = found.start() - marks
        entities.append(Entity(found[2], found[1], start, start + len(found[2]), 1.0))
        marks += len(found[0]) - len(found[2])
    return entities, MENTION.sub(r"\2", marked)
