from typing import Any, final

from numpy.typing import NDArray

UNITS_IN_A_NAT: int

def word_hash(word: str) -> int: ...

@final
class WordTable:
    def __init__(self, content: NDArray[Any], languages: tuple[str, ...]) -> None: ...
    def settle(self, text: str) -> str | None:
        """The text's language, if its opening is clearly in one for which a model is bundled."""

    def log_odds(self, text: str) -> dict[str, float]:
        """For each of those languages, how much better it fits than any that has no model."""

    def other_language(self, text: str, expected: str) -> str | None:
        """None, unless the text is plainly not in `expected`: then its language, or `und`."""
