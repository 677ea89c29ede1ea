from speedread.entities.links._facts import Catalogue
from speedread.entities.links._scene import Scene
from speedread.entities.names import Forms

def link_places(
    catalogue: Catalogue, forms: Forms, language: int, facts: dict[str, bytes]
) -> Scene:
    """Give ids to the places that have none yet, and add what is known of them to `facts`."""
