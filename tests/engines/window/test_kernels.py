import platform
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings

from speedread.catalog import locate
from speedread.engines import load_engine
from speedread.engines.window import WindowEngine
from speedread.engines.window._layer import kernel_names
from speedread.modelfile import read_model
from speedread.text import Tokenizer
from tests.texts import ARTICLE, any_text

MODEL = read_model(locate("en"))
tokenize = Tokenizer("en")
VECTOR_KERNELS = (
    ["neon"] if platform.machine() in ("aarch64", "arm64") else ["avx2", "avx512", "vnni"]
)


@pytest.fixture(scope="module", params=VECTOR_KERNELS)
def kernels(request):
    if request.param not in kernel_names():
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@cache
def english(kernels):
    engine = WindowEngine(MODEL, cache_words=0, kernels=kernels)
    assert engine.kernels == kernels
    return engine


def random_model(word, width, depth, document, largest, byte_vectors):
    random = np.random.default_rng(0)
    arrays = dict(MODEL.arrays)
    shapes = {
        "word": (word, arrays["rows"].shape[1]),
        "window": (5 * width, word),
        "gate": (1, width),
        "local": (depth, 3 * width + 32),
        "topic": (document, depth),
        "document": (document, 4 * depth),
        "tags": (17, document),
    }
    for name, shape in shapes.items():
        arrays[f"{name}.weight"] = random.integers(-largest, largest, shape, np.int16)
        arrays[f"{name}.bias"] = random.integers(-(1 << 16), 1 << 16, shape[0], np.int32)
    arrays["gate.bias"] = np.array([1 << 30], np.int32)
    return replace(
        MODEL, arrays=arrays, settings={"calibration": [1, 0, 0], "byte_vectors": byte_vectors}
    )


def test_the_fastest_kernels_are_the_default():
    assert kernel_names() == ["portable", *VECTOR_KERNELS][: len(kernel_names())]
    assert load_engine(MODEL).kernels == kernel_names()[-1]


def test_kernels_that_the_processor_lacks_are_refused():
    with pytest.raises(ValueError, match="no 'mmx' kernels, only portable"):
        WindowEngine(MODEL, cache_words=0, kernels="mmx")


@given(text=any_text)
@example(text=ARTICLE)
@settings(deadline=None)
def test_kernels_give_the_portable_results(kernels, text):
    assert english(kernels).find(tokenize(text)) == english("portable").find(tokenize(text))


@pytest.mark.parametrize("largest", [300, 32768], ids=["ordinary", "overflowing"])
@pytest.mark.parametrize(
    "sizes", [(96, 64, 64, 64), (16, 16, 16, 16), (176, 48, 112, 80), (48, 32, 48, 48)]
)
@pytest.mark.parametrize("byte_vectors", [False, True])
def test_kernels_agree_on_layers_of_any_size(kernels, sizes, largest, byte_vectors):
    model = random_model(*sizes, largest, byte_vectors)
    fast, portable = (
        WindowEngine(model, cache_words=0, kernels=each).find(tokenize(ARTICLE))
        for each in (kernels, "portable")
    )
    assert fast
    assert fast == portable
