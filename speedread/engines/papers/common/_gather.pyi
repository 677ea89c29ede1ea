from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from speedread.text import Tokens

def gather(
    documents: Sequence[Tokens],
) -> tuple[list[str], NDArray[np.int32], NDArray[np.bool_], NDArray[np.int32]]:
    """The distinct words; and each token's word number, whether it opens a sentence, its offsets.

    Quotation marks are spelt as in the Penn Treebank. Words are cut at 48 characters and
    sentences at 1,000 tokens, which bounds what either can cost.
    """
