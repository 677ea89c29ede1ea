"""Names for arrays, and the hashing of several into one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Keys = NDArray[np.uint64]
Ints = NDArray[np.int32]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float32]

_SEED = np.array([0x452821E638D01377], np.uint64)
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


def combine(*parts: ArrayLike) -> Keys:
    """One hash for each tuple of hashes, small numbers or truth values. The parts broadcast."""
    state = _SEED
    for part in parts:
        state = state ^ np.asarray(part).astype(np.uint64, copy=False)
        state *= _MULTIPLIER
        state ^= state >> _HALF
    return state


def only(mask: Mask, values: Array) -> Array:
    """The values where the mask holds, and elsewhere 0, which stands for nothing."""
    kept: Array = values * mask.reshape(mask.shape + (1,) * (values.ndim - mask.ndim))
    return kept


def log_softmax(scores: Array) -> Array:
    shifted = scores - scores.max(-1, keepdims=True)
    normalised: Array = shifted - np.log(np.exp(shifted).sum(-1, keepdims=True))
    return normalised


def smoothed(counts: Array, prior: Array, strength: float) -> Array:
    """Each row's relative frequencies, as if `strength` more cases had followed the prior."""
    shares: Array = (counts + strength * prior) / (counts.sum(-1, keepdims=True) + strength)
    return shares
