from typing import final

from speedread._entity import Entity
from speedread.text import Tokens

@final
class Matcher:
    """Finds phrases by their tokens' hashes.

    A `MISC` match takes the kind of an entity that it replaces, or else `usual_kind`.
    """

    def __init__(self, expected: int, usual_kind: str | None = None) -> None: ...
    def add(
        self,
        tokens: Tokens,
        first: int,
        stop: int,
        label: str | None,
        name: str | None,
        id: str | None,
    ) -> int:
        """Add these tokens as a phrase, unless they are one already, and return its hash.

        A match without a label only removes what it overlaps, and spares a longer name.
        """

    def apply(self, tokens: Tokens, entities: list[Entity]) -> list[Entity]: ...
