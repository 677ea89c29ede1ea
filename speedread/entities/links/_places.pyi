from speedread.entities.links._table import Table
from speedread.entities.names import Forms

def link_places(table: Table, forms: Forms, language: int, facts: dict[str, bytes]) -> None:
    """Give ids to the places that have none yet, and add what is known of them to `facts`."""
