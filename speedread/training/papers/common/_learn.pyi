import numpy as np
from numpy.typing import NDArray

def maxent_pass(
    rows: NDArray[np.int32],
    targets: NDArray[np.int32],
    order: NDArray[np.int64],
    weights: NDArray[np.float32],
    squares: NDArray[np.float32],
    rate: float,
    dropout: float,
    seed: int,
) -> None:
    """AdaGrad on the log loss. `squares` sums each feature's squared gradients."""

def svm_pass(
    rows: NDArray[np.int32],
    squares: NDArray[np.float32],
    targets: NDArray[np.int32],
    order: NDArray[np.int64],
    weights: NDArray[np.float32],
    duals: NDArray[np.float32],
    slack: NDArray[np.float32],
    cost: float,
) -> None:
    """Dual coordinate descent on the squared hinge loss, for every class against the rest at once.

    `squares` is the squared value of each column's features, and `weights` come out multiplied by
    that value. `slack` gets how far each example lay outside its nearest margin.
    """

def winnow_pass(
    rows: NDArray[np.int32],
    targets: NDArray[np.int32],
    order: NDArray[np.int64],
    weights: NDArray[np.float32],
    threshold: float,
    thickness: float,
    promotion: float,
    demotion: float,
) -> None:
    """Multiplicative updates of each class's unit. A weight of 0 is no link, and stays 0."""
