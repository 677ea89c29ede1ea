from typing import final

from speedread.entities.links._table import Table
from speedread.entities.links._things import Things

@final
class Catalogue:
    """Both tables, and the ids and facts of the rows that were met lately."""

    def __init__(self, table: Table, things: Things) -> None: ...
    def facts_of(self, id: str) -> bytes:
        """The facts about an id as a JSON object, maybe empty. It searches a whole table."""
