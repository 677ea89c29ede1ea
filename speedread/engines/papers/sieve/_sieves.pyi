import numpy as np
from numpy.typing import NDArray

from speedread.text._table import HashTable

NO_TAG: int
"""The neighbour of a sentence's first and last token."""
ANY_TAG: int
"""The right neighbour in the keys of the Bi dictionary."""

def context_keys(
    words: NDArray[np.uint64], left: NDArray[np.uint8], right: NDArray[np.uint8]
) -> NDArray[np.uint64]: ...
def sift(
    tags: NDArray[np.uint8],
    doubtful: NDArray[np.uint64],
    first: NDArray[np.bool_],
    contexts: HashTable,
    context_tags: NDArray[np.uint8],
    look_right: bool,
) -> None:
    """From left to right, replace the tag of each token that has a word in `doubtful`.

    The Tri dictionary is asked first, if `look_right`, and then Bi.
    """
