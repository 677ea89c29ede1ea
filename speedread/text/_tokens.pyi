from collections.abc import Iterable, Sequence

class Tokens:
    """Offsets, hashes and flags of a text's tokens, with no Python object per token."""

    @property
    def text(self) -> str: ...
    @staticmethod
    def from_sentences(sentences: Iterable[Sequence[str]]) -> Tokens:
        """Tokens as given, over a text with one sentence a line and one space between words."""

    def __len__(self) -> int: ...
    def words(self) -> list[str]: ...
    def spans(self) -> list[tuple[int, int]]:
        """Each token's start and end in the text."""

    def fingerprints(self) -> list[tuple[int, int]]:
        """Each token's hash and case flags, as engines see them."""

    def sentence_ranges(self) -> list[tuple[int, int]]:
        """Each sentence's first token and the token after its last."""

    def sentences(self) -> list[list[str]]: ...
