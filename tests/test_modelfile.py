import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest

import speedread
from speedread.modelfile import Model, read_model, write_model

MODEL = Model(
    "tiny",
    "window",
    "en",
    ("A", "B"),
    {"odd": np.arange(3, dtype=np.int8), "grid": np.eye(2, dtype=np.float32), "none": np.zeros(0)},
    {"size": 3},
    {"note": "é"},
)


@pytest.fixture
def path(tmp_path):
    write_model(MODEL, tmp_path / "tiny.model")
    return tmp_path / "tiny.model"


def test_a_model_comes_back_whole_aligned_and_read_only(path):
    model = read_model(path)
    assert replace(model, arrays={}) == replace(MODEL, arrays={})
    for name, array in MODEL.arrays.items():
        np.testing.assert_array_equal(model.arrays[name], array, strict=True)
    assert model.arrays["grid"].ctypes.data % 64 == 0
    assert not model.arrays["grid"].flags.writeable


def test_writing_over_a_model_leaves_its_readers_unharmed(path):
    old = read_model(path)
    write_model(replace(MODEL, arrays={}), path)
    assert old.arrays["odd"].tolist() == [0, 1, 2]
    assert [each.name for each in path.parent.iterdir()] == ["tiny.model"]


@pytest.mark.parametrize(
    ("settings", "version"),
    [({"size": 3}, 1), ({"kinds": {"A": ["x"]}}, 2), ({"acronyms": True}, 3)],
)
def test_a_model_is_written_in_the_oldest_format_that_holds_it(path, settings, version):
    write_model(replace(MODEL, settings=settings), path)
    assert path.read_bytes()[8] == version
    assert read_model(path).settings == settings


def resealed(content, old, new):
    body = content[32:].replace(old, new, 1)
    return content[:12] + struct.pack("<I", zlib.crc32(body)) + content[16:32] + body


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: b"", "not a SpeedRead model"),
        (lambda content: b"PK\x03\x04" + content, "not a SpeedRead model"),
        (lambda content: content[:20], "truncated"),
        (lambda content: content[:-1], "truncated"),
        (lambda content: content + b"\n", "damaged"),
        (lambda content: content[:-1] + b"\x01", "checksum"),
        (lambda content: content[:8] + b"\x04" + content[9:], "version 4.*upgrade"),
        (lambda content: resealed(content, b"[3]", b"[3e"), "malformed header"),
        (lambda content: resealed(content, b"[2,2]", b"[999]"), "malformed header"),
        (lambda content: resealed(content, b"<f4", b"|O8"), "malformed header"),
        (lambda content: resealed(content, b'"A"', b"123"), "malformed header"),
        (lambda content: resealed(content, b"window", b"future"), "'future': upgrade"),
        (lambda content: content, "does not fit its engine"),
    ],
)
def test_a_bad_file_gets_one_line_that_names_the_cause(path, spoil, cause):
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(speedread.ModelError, match=cause) as caught:
        speedread.load(path)
    assert "\n" not in str(caught.value)


def test_an_unknown_name_lists_the_bundled_models():
    with pytest.raises(speedread.ModelError, match=r"no model 'klingon'.* one of .*en"):
        speedread.load("klingon")


def test_a_folder_is_no_model(tmp_path):
    with pytest.raises(speedread.ModelError, match="Is a directory"):
        speedread.load(tmp_path)
