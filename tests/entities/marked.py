"""Texts whose entities are marked as in `[PER Ann Lee]`, so that tests need no model."""

import json
import re
from functools import cache

from speedread import Entity
from speedread.entities.links import Linker
from speedread.entities.names import fill_names

MENTION = re.compile(r"\[(\w+) ([^]]+)]")


def unmarked(marked):
    """The entities, and the plain text."""
    entities, marks = [], 0
    for found in MENTION.finditer(marked):
        start = found.start() - marks
        entities.append(Entity(found[2], found[1], start, start + len(found[2]), 1.0))
        marks += len(found[0]) - len(found[2])
    return entities, MENTION.sub(r"\2", marked)


_linker = cache(Linker)


def linked(marked, language="en", table=None):
    """Each entity's id and facts."""
    entities, text = unmarked(marked)
    facts = _linker(language, table).link(fill_names(entities, text, language))
    return [(entity.id, json.loads(facts.get(entity.id, b"{}"))) for entity in entities]


def ids(marked, language="en", table=None):
    return [id for id, _ in linked(marked, language, table)]
