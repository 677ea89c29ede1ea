from speedread.entities.links._facts import Catalogue
from speedread.entities.links._scene import Scene
from speedread.entities.names import Forms

def link_things(catalogue: Catalogue, forms: Forms, scene: Scene, facts: dict[str, bytes]) -> None:
    """Give ids to the people, organisations and features that have none, and note their facts."""
