"""From the student's floating-point weights to the integer arrays of a model file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression

from speedread.engines import load_engine
from speedread.engines.window.keytable import build_table
from speedread.modelfile import Model, with_settings
from speedread.training.example import Example
from speedread.training.scoring import evaluate
from speedread.training.window.student import GATE_THRESHOLD, Student

_LAYERS = ("word", "window", "gate", "local", "early_tags", "topic", "document", "tags")
WEIGHT_ONE = 1 << 10
BIAS_ONE = 1 << 18
# The engine takes a row's integers for multiples of this.
ROW_STEP = 1 / 32
# A slightly stricter gate than in training saves time, for 0.2 F1 or less on the dev sets.
TAGGING_THRESHOLD = GATE_THRESHOLD + 0.5
# With this slope, scores of three decimals still tell sure entities apart.
_PROBING_SLOPE = 0.25
_FEWEST_ERRORS_TO_CALIBRATE = 20


def to_model(student: Student, name: str, language: str, labels: Sequence[str]) -> Model:
    keys, rows = student.embedding.rows()
    step = max(float(np.quantile(np.abs(rows).max(1), 0.999)) / 127, ROW_STEP / 8)
    # Words that differ in nothing that is known of them share one row.
    packed = _integers(rows / step, np.int8).view(f"V{rows.shape[1]}")
    distinct, numbers = np.unique(packed.ravel(), return_inverse=True)
    arrays: dict[str, NDArray[Any]] = {
        "words": build_table(keys, numbers),
        "rows": distinct.view(np.int8).reshape(-1, rows.shape[1]),
        "phrases": student.phrases,
    }
    for layer in _LAYERS:
        weight, bias = (each.detach().numpy() for each in student.get_submodule(layer).parameters())
        weight = weight * (step / ROW_STEP) if layer == "word" else weight
        bias = bias - TAGGING_THRESHOLD if layer == "gate" else bias
        arrays[f"{layer}.weight"] = _integers(weight * WEIGHT_ONE, np.int16)
        arrays[f"{layer}.bias"] = _integers(bias * BIAS_ONE, np.int32)
    return Model(name, "window", language, tuple(labels), arrays, {"calibration": [1.0, 0.0, 0.0]})


def _integers(values: NDArray[Any], kind: type[np.signedinteger[Any]]) -> NDArray[Any]:
    limit = np.iinfo(kind).max
    return np.asarray(np.rint(values).clip(-limit, limit), kind)


def calibrated(model: Model, dev: Sequence[Example], least_score: float = 0) -> Model:
    """Make a score the chance that the exact span and the label are right.

    The model leaves out entities that score below `least_score`.
    """
    find = load_engine(with_settings(model, calibration=[_PROBING_SLOPE, 0, 0])).find
    inputs, verdicts = [], []
    for example in dev:
        evaluation = evaluate(find, [example])
        scores = np.clip(evaluation.confidences, 1e-3, 1 - 1e-3)
        margins = np.log(scores / (1 - scores)) / _PROBING_SLOPE
        inputs += [(margin, margins.mean()) for margin in margins]
        verdicts += evaluation.verdicts
    if min(verdicts.count(True), verdicts.count(False)) < _FEWEST_ERRORS_TO_CALIBRATE:
        return model
    fitted = LogisticRegression().fit(inputs, verdicts)
    calibration = np.append(fitted.coef_, fitted.intercept_).round(4).tolist()
    return with_settings(model, calibration=calibration, least_score=least_score)
