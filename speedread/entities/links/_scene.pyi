from typing import final

@final
class Scene:
    """Where an article is set."""
