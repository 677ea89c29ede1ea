from speedread.entities.links._facts import Catalogue
from speedread.entities.names import Forms

def link_companies(catalogue: Catalogue, forms: Forms, facts: dict[str, bytes]) -> None:
    """Give ids to the companies that have none yet, and add what is known of them to `facts`."""
