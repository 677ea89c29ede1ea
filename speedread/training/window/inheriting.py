"""Starts a student from a trained model: to change all of it, or only to add to it."""

from collections.abc import Collection, Sequence
from dataclasses import astuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from speedread.engines.window._features import PHRASE_MARKS
from speedread.engines.window.keytable import table_items
from speedread.modelfile import Model
from speedread.training.window.quantising import (
    BIAS_ONE,
    ROW_STEP,
    TAGGING_THRESHOLD,
    WEIGHT_ONE,
)
from speedread.training.window.student import WINDOW, Sizes, Student

_ADDED_UNITS = 16

Places = NDArray[np.int64]


def sizes_of(model: Model) -> Sizes:
    word, window, local, document = (
        len(model.arrays[f"{layer}.bias"]) for layer in ("word", "window", "local", "document")
    )
    return Sizes(model.arrays["rows"].shape[1], word, window // WINDOW, local, document)


def widened(sizes: Sizes) -> Sizes:
    return Sizes(*(units + _ADDED_UNITS for units in astuple(sizes)))


@torch.no_grad()
def start_from(student: Student, base: Model, labels: Sequence[str]) -> None:
    """Copy a model's weights into a student whose first learned keys are the model's own.

    Where the student is wider, the model's units take nothing from the new ones.
    """
    _, numbers = table_items(base.arrays["words"])
    rows = torch.tensor(base.arrays["rows"][numbers] * ROW_STEP)
    student.embedding.free[: len(rows), : rows.shape[1]] = rows
    for name, (outputs, inputs, stored) in _places(student, base, labels).items():
        weight, bias = student.get_submodule(name).parameters()
        weight[outputs] = 0
        values = base.arrays[f"{name}.weight"][stored] / WEIGHT_ONE
        weight[outputs[:, None], inputs] = torch.tensor(values, dtype=torch.float32)
        bias[outputs] = torch.tensor(base.arrays[f"{name}.bias"][stored] / BIAS_ONE).float()
    student.gate.bias.add_(TAGGING_THRESHOLD)


def protect(student: Student, base: Model, labels: Sequence[str], taught: Collection[str]) -> None:
    """Let only the new units learn, and only the gate and the `taught` labels listen to them."""
    student.embedding.fixed_columns = base.arrays["rows"].shape[1]
    for name, (outputs, inputs, _) in _places(student, base, labels).items():
        weight, bias = student.get_submodule(name).parameters()
        listeners = {"gate": outputs, "tags": _tags(labels, taught)}.get(name, outputs[:0])
        free_weight, free_bias = torch.ones_like(weight), torch.ones_like(bias)
        free_weight[outputs], free_bias[outputs] = 0, 0
        free_weight[listeners] = 1
        free_weight[outputs[:, None], inputs] = 0
        _mask_gradient(weight, free_weight)
        _mask_gradient(bias, free_bias)
    student.least_gate_weights = student.gate.weight.detach().clone()


def _mask_gradient(values: Tensor, free: Tensor) -> None:
    values.register_hook(free.mul)  # type: ignore[no-untyped-call]


def _tags(labels: Sequence[str], chosen: Collection[str]) -> Places:
    numbers = [labels.index(label) for label in chosen]
    return np.array([4 * number + part for number in numbers for part in range(1, 5)], np.int64)


def _places(
    student: Student, base: Model, labels: Sequence[str]
) -> dict[str, tuple[Places, Places, Places | slice]]:
    """For each layer: where the model's outputs and inputs go, and which outputs those are."""
    old, new = sizes_of(base), student.sizes

    def units(size: str, blocks: int = 1) -> Places:
        starts = np.arange(blocks)[:, None] * getattr(new, size)
        places: Places = (starts + np.arange(getattr(old, size))).ravel()
        return places

    shared = [label for label in labels if label in base.labels]
    kinds = np.arange(student.tags.out_features - 4 * len(labels) - 1) + 1
    new_tags, old_tags = (
        np.concatenate([[0], _tags(each, shared), 4 * len(each) + kinds])
        for each in (labels, base.labels)
    )
    marks, every = 3 * new.window + np.arange(PHRASE_MARKS), slice(None)
    return {
        "word": (units("word"), units("row"), every),
        "window": (units("window", WINDOW), units("word"), every),
        "gate": (np.arange(1), units("window"), every),
        "local": (units("local"), np.append(units("window", 3), marks), every),
        "topic": (units("document"), units("local"), every),
        "document": (units("document"), units("local", 4), every),
        "tags": (new_tags, units("document"), old_tags),
    }
