from collections.abc import Callable, Iterable, Mapping
from typing import final

from speedread.text._tokens import Tokens

@final
class Scanner:
    """Finds tokens and sentences, given the word lists and rules of a file in `languages/`."""

    def __init__(
        self,
        words: Mapping[str, Iterable[str]],
        unbreakable_spans: Callable[[str], Iterable[tuple[int, int]]],
        *,
        ordinals: bool = False,
        elision: bool = False,
        guillemets: bool = False,
        split_slashes: bool = False,
        wide: bool = True,
    ) -> None: ...
    @property
    def is_wide(self) -> bool:
        """Whether it uses AVX-512, as it does with `wide` where the processor has enough of it."""

    def scan(self, text: str) -> Tokens: ...
