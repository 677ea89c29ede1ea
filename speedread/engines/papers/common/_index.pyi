import numpy as np
from numpy.typing import ArrayLike, NDArray

from speedread.text._table import HashTable

def hash_text(text: str) -> int: ...
def hash_words(words: list[str]) -> NDArray[np.uint64]: ...

class Index:
    """Numbers distinct 64-bit hashes from 1, in the order in which they came."""

    def __init__(self, keys: NDArray[np.uint64] | None = None) -> None: ...
    def __len__(self) -> int: ...
    @property
    def table(self) -> HashTable: ...
    def keys(self) -> NDArray[np.uint64]: ...
    def rows(
        self, values: ArrayLike, salt: int = 0, missing: int = 0, grow: bool = False
    ) -> NDArray[np.int32]:
        """The number of each value, hashed together with `salt` if there is one.

        The value 0 stands for nothing and gets 0. A new value gets the next number if `grow`,
        and else `missing`.
        """
