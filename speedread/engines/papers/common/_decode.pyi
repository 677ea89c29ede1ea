import numpy as np
from numpy.typing import NDArray

def accumulate(
    scores: NDArray[np.float32], weights: NDArray[np.float32], rows: NDArray[np.int32]
) -> None:
    """Add to each token's scores the weights in its rows, but for row 0 and rows past the end."""

def viterbi(
    nodes: NDArray[np.float32], arcs: NDArray[np.float32], first: NDArray[np.bool_]
) -> NDArray[np.int32]:
    """Each sentence's best tags, by the sum of `nodes[token, tag]` and `arcs[token, state, tag]`.

    A state is the last tag, or the last two as digits of one number, where the digit after the
    highest tag means the start of the sentence. One matrix of arcs may stand for all tokens.
    """
