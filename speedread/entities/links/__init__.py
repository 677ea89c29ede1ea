"""Identities for places and listed companies, from a table that ships with the package."""

from functools import cache
from pathlib import Path

from speedread.entities.links._companies import link_companies
from speedread.entities.links._given import spread_given_ids
from speedread.entities.links._places import link_places
from speedread.entities.links._table import LANGUAGES, Table
from speedread.entities.names import Forms
from speedread.modelfile import Model, read_model

TABLE = Path(__file__).with_name("links.table")


@cache
def read_table() -> Model:
    """The table's file, which all the taggers of a process share."""
    return read_model(TABLE)


class Linker:
    """Sets the ids of an article's entities."""

    def __init__(self, language: str) -> None:
        self._table = Table(read_table())
        self._language = LANGUAGES.index(language) if language in LANGUAGES else 0
        # Only ids from the user's list come here, so the cache is no larger than the list.
        self._facts_of = cache(self._table.facts_of)

    def link(self, forms: Forms) -> dict[str, bytes]:
        """Give each entity its id, where that is sure, and return each id's facts as JSON."""
        facts = {id: self._facts_of(id) for id in spread_given_ids(forms)}
        link_places(self._table, forms, self._language, facts)
        link_companies(self._table, forms, facts)
        return facts
