from dataclasses import replace

import numpy as np
import pytest

from speedread.catalog import locate
from speedread.engines import load_engine
from speedread.engines.window import units
from speedread.engines.window.shortcuts import with_shortcuts
from speedread.modelfile import read_model
from speedread.text import Tokenizer
from tests.engines.window.support import needed
from tests.texts import ARTICLE, FIXTURES

MODEL = read_model(FIXTURES / "models" / "v1" / "window.model")
TEXTS = [ARTICLE[start:] for start in range(300)]
DOCUMENTS = list(map(Tokenizer("en"), TEXTS[:20]))


def found(model):
    return list(map(load_engine(model).find, DOCUMENTS))


def spans(model):
    return [[(each.text, each.start, each.label) for each in part] for part in found(model)]


@pytest.mark.parametrize("change", [units.with_lean_layers, units.with_common_rows_first])
def test_reordering_changes_no_result(change):
    changed = change(MODEL, DOCUMENTS)
    assert any(
        not np.array_equal(changed.arrays[name], MODEL.arrays[name]) for name in MODEL.arrays
    )
    assert spans(changed) == spans(MODEL)


def test_units_that_never_fire_are_dropped():
    arrays = dict(MODEL.arrays)
    for name in ("document.weight", "document.bias", "topic.weight", "topic.bias"):
        arrays[name] = np.concatenate([np.zeros_like(arrays[name][:16]), arrays[name]])
    arrays["tags.weight"] = np.hstack([arrays["tags.weight"][:, :16], arrays["tags.weight"]])
    lean = units.with_lean_layers(replace(MODEL, arrays=arrays), DOCUMENTS)
    assert len(lean.arrays["document.bias"]) <= len(MODEL.arrays["document.bias"])
    assert spans(lean) == spans(MODEL)


def test_a_model_with_shortcuts_finds_nearly_the_same():
    english = read_model(locate("en"))
    english = replace(english, settings=needed(english))
    fast = with_shortcuts(english, TEXTS)
    assert fast.settings["byte_vectors"]
    assert fast.settings["exit_margin"] > 0
    assert all(threshold > -32 for threshold in fast.settings["sieve"])
    before, after = ({each for part in spans(model) for each in part} for model in (english, fast))
    assert len(before ^ after) <= 0.05 * len(before)


def test_too_little_text_leaves_the_model_alone():
    assert with_shortcuts(MODEL, TEXTS[:3]) is MODEL
    assert with_shortcuts(MODEL, []) is MODEL
