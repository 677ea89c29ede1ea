from speedread.entities.links._table import Table
from speedread.entities.names import Forms

def link_companies(table: Table, forms: Forms, facts: dict[str, bytes]) -> None:
    """Give ids to the companies that have none yet, and add what is known of them to `facts`."""
