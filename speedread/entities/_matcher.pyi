from typing import final

from speedread._entity import Entity
from speedread.text import Tokens

@final
class Matcher:
    """Finds phrases by their tokens' hashes. Phrases are numbered from 0 as they are defined."""

    def __init__(self, expected: int) -> None: ...
    def define(self, label: str | None, name: str | None) -> int:
        """Number what a match becomes. Without a label, it only removes what it overlaps."""

    def add(self, tokens: Tokens, first: int, stop: int, number: int) -> int:
        """Let these tokens match as `number` unless they match already; return their number."""

    def apply(self, tokens: Tokens, entities: list[Entity]) -> list[Entity]: ...
