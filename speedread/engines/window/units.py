"""Rescales, drops and reorders a model's units, so that the same network is less work."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speedread.engines.window import _features
from speedread.engines.window._engine import WindowEngine
from speedread.engines.window._layer import STEP_OF_BYTES
from speedread.engines.window.keytable import build_table, table_items
from speedread.modelfile import Model, with_settings
from speedread.text import Tokens

Arrays = Mapping[str, NDArray[Any]]
Entities = set[tuple[int, int, int, str, str | None]]

_WEIGHT_ONE = 1 << 10
_ROW_SCALE = 8
_LANES = 16
# For each layer: how often it has each of its units, and the layers that read them how often.
_WIRING = {
    "word": (1, {"window": 1}),
    "window": (5, {"gate": 1, "local": 3}),
    "local": (1, {"early_tags": 1, "topic": 1, "document": 4}),
    "document": (1, {"tags": 1}),
}
# Units are dropped, 16 at a time, while no more than this share of the entities change.
_CHANGED_BY_DROPS = 0.0004
_CHANGED_BY_EXIT = 0.002
# In log-odds. Below these, the scores of sure entities would suffer even if no entity did.
_EXIT_MARGINS = (3.0, 3.5, 4.0, 4.5, 5.0, 6.0, 7.0)
# The share of words that may add more to a hidden unit than a byte holds.
_CLIPPED = 0.001
_MOST_STRETCH = 4


def with_lean_layers(model: Model, documents: list[Tokens]) -> Model:
    """Drop idle units, and pair those that fire together, as the kernels skip idle pairs."""
    engine = WindowEngine(model, cache_words=0)
    samples = [engine.activations(tokens) for tokens in documents]
    entities = _entities(model, documents)
    values: NDArray[Any]
    for layer, (copies, _) in _WIRING.items():
        if layer == "word":
            values = _word_units(model.arrays, documents)
        else:
            numbers = np.frombuffer(b"".join(sample[layer] for sample in samples), np.int16)
            values = numbers.reshape(-1, len(model.arrays[f"{layer}.bias"]) // copies)
        ranked, whole = _weakest_first(model.arrays, layer, values), model
        for dropped in range(0, len(ranked), _LANES):
            kept = ranked[dropped:]
            leaner = _with_units(whole, layer, kept[_paired(values[:, kept] > 0)])
            if dropped and _changed(entities, leaner, documents) > _CHANGED_BY_DROPS:
                break
            model = leaner
    return model


def with_byte_vectors(model: Model, documents: list[Tokens]) -> Model:
    """Stretch each hidden unit to fill a byte, and shrink the weights that read it to match."""
    arrays = dict(model.arrays)
    width = arrays["gate.weight"].shape[1]
    words = _word_units(arrays, documents)
    shifts = _centring(_applied(arrays, "window", words).reshape(len(words), -1, width))
    arrays["window.bias"] = arrays["window.bias"] + np.rint(shifts * _WEIGHT_ONE).astype(np.int32)
    vectors = _applied(arrays, "window", words)
    largest = np.abs(vectors).reshape(len(vectors), -1, width).max(1)
    reach, byte_reach = np.quantile(largest, 1 - _CLIPPED, axis=0), 127 * STEP_OF_BYTES
    stretch = byte_reach / np.maximum(reach, byte_reach / _MOST_STRETCH)
    of_window = np.resize(stretch, vectors.shape[1])
    factors = {
        "window.weight": of_window[:, None],
        "window.bias": of_window,
        "gate.weight": 1 / stretch,
        "local.weight": 1 / np.append(np.tile(stretch, 3), np.ones(_features.PHRASE_MARKS)),
    }
    for name, factor in factors.items():
        limit = np.iinfo(arrays[name].dtype).max
        arrays[name] = np.rint(arrays[name] * factor).clip(-limit, limit).astype(arrays[name].dtype)
    return with_settings(replace(model, arrays=arrays), byte_vectors=True)


def with_early_exit(model: Model, documents: list[Tokens]) -> Model:
    """Spare the clearest tokens the document layer: as many as change next to no entity."""
    if "early_tags.weight" in model.arrays:
        entities = _entities(model, documents)
        for margin in _EXIT_MARGINS:
            quicker = with_settings(model, exit_margin=margin)
            if _changed(entities, quicker, documents) <= _CHANGED_BY_EXIT:
                return quicker
    return model


def with_common_rows_first(model: Model, documents: list[Tokens]) -> Model:
    """Rows that many words share then lie on a few pages of memory."""
    rows = _rows_of_words(model.arrays, documents)
    uses = np.bincount(rows[rows >= 0], minlength=len(model.arrays["rows"]))
    order = np.argsort(-uses, kind="stable")
    keys, numbers = table_items(model.arrays["words"])
    words = build_table(keys, np.argsort(order)[numbers])
    return replace(
        model, arrays={**model.arrays, "words": words, "rows": model.arrays["rows"][order]}
    )


def _centring(vectors: NDArray[np.float32]) -> NDArray[np.float64]:
    """Shifts that bring each window position's numbers near zero, and leave their sum as it is."""
    low, high = np.quantile(vectors, [_CLIPPED, 1 - _CLIPPED], axis=0)
    middles, spans = (low + high) / 2, high - low
    # What must be added back goes to the positions that have room for it.
    room = spans.max(0) - spans + 1
    return np.asarray(middles.sum(0) * room / room.sum(0) - middles).ravel()


def _rows_of_words(arrays: Arrays, documents: list[Tokens]) -> NDArray[np.int32]:
    streams = [_features.stream_of(tokens) for tokens in documents]
    _, firsts = np.unique(np.concatenate([each.words for each in streams]), return_index=True)
    keys = np.concatenate([each.keys for each in streams])[firsts]
    return _features.values_of(arrays["words"], keys)


def _word_units(arrays: Arrays, documents: list[Tokens]) -> NDArray[np.float32]:
    rows = _rows_of_words(arrays, documents)
    sums = (arrays["rows"][rows] * (rows >= 0)[..., None]).sum(1, dtype=np.float32)
    return _applied(arrays, "word", _ROW_SCALE * sums).clip(min=0)


def _applied(arrays: Arrays, layer: str, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
    weight, bias = (arrays[f"{layer}.{part}"].astype(np.float32) for part in ("weight", "bias"))
    return np.asarray((inputs @ weight.T + bias) / _WEIGHT_ONE)


def _entities(model: Model, documents: list[Tokens]) -> Entities:
    find = WindowEngine(model, cache_words=0).find
    return {
        (number, each.start, each.end, each.label, each.kind)
        for number, tokens in enumerate(documents)
        for each in find(tokens)
    }


def _changed(entities: Entities, model: Model, documents: list[Tokens]) -> float:
    """The share of the entities that this model does not give."""
    return len(entities - _entities(model, documents)) / max(len(entities), 1)


def _weakest_first(arrays: Arrays, layer: str, values: NDArray[Any]) -> NDArray[np.intp]:
    size = values.shape[1]
    reader, copies = list(_WIRING[layer][1].items())[-1]
    weights = arrays[f"{reader}.weight"][:, : copies * size].reshape(-1, size)
    return np.argsort(values.mean(0) * np.linalg.norm(weights, axis=0))


def _paired(live: NDArray[np.bool_]) -> list[int]:
    """An order of the units, in which the two of a pair are often live at once."""
    together = live.T.astype(np.float32) @ live.astype(np.float32)
    np.fill_diagonal(together, -1)
    order: list[int] = []
    while len(order) < len(together):
        pair = list(divmod(int(together.argmax()), len(together)))
        together[pair] = together[:, pair] = -1
        order += pair
    return order


def _with_units(model: Model, layer: str, units: NDArray[np.intp]) -> Model:
    arrays = dict(model.arrays)
    copies, readers = _WIRING[layer]
    size = len(arrays[f"{layer}.bias"]) // copies

    def places(count: int) -> NDArray[np.intp]:
        return (size * np.arange(count)[:, None] + units).ravel()

    # The topic is added to the document layer's sums, so it has the same units.
    for writer in ("document", "topic") if layer == "document" else (layer,):
        for name in (f"{writer}.weight", f"{writer}.bias"):
            arrays[name] = arrays[name][places(copies)]
    for reader, count in readers.items():
        # The first release's models have no early tags.
        if (weight := arrays.get(f"{reader}.weight")) is not None:
            arrays[f"{reader}.weight"] = np.hstack(
                [weight[:, places(count)], weight[:, count * size :]]
            )
    return replace(model, arrays=arrays)
