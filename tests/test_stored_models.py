"""Models that users trained with a release must open, and tag alike, in every later one.

Never make these fixtures again: a new format version gets a new folder beside the old ones.
"""

import json

import pytest

import speedread
from speedread.engines import NAMES
from speedread.modelfile import read_model, write_model
from tests.texts import FIXTURES

STORED = [
    *((1, each) for each in NAMES),
    (2, "window"),
    (2, "exiting"),
    (3, "window"),
    (3, "defining"),
]


@pytest.mark.parametrize(("version", "engine"), STORED)
def test_a_released_model_still_gives_what_it_gave(version, engine):
    folder = FIXTURES / "models" / f"v{version}"
    records = (json.loads(path.read_bytes()) for path in folder.glob("*.json"))
    (recorded,) = (each for each in records if engine in each)
    entities = speedread.load(folder / f"{engine}.model")(recorded["text"]).entities
    assert [[each.text, each.label] for each in entities] == [e[:2] for e in recorded[engine]]
    assert [each.kind for each in entities] == [(*e, None)[3] for e in recorded[engine]]
    scores = [each[2] for each in recorded[engine]]
    assert [each.score for each in entities] == pytest.approx(scores, abs=0.002)


@pytest.mark.parametrize(
    ("stored", "words"), [("v1/french.model", ["l'Onu"]), ("v3/window.model", ["l'", "Onu"])]
)
def test_a_french_model_keeps_the_tokens_that_it_was_trained_on(stored, words, tmp_path):
    write_model(read_model(FIXTURES / "models" / stored), tmp_path / "copy.model")
    for path in (FIXTURES / "models" / stored, tmp_path / "copy.model"):
        assert [token.text for token in speedread.load(path)("l'Onu").tokens] == words
