"""The step of the image's build that leaves only the chosen models."""

import pytest

from tests.deploy.tools import ROOT, attempt

ALL = {"de", "en", "en-open", "en-sieve"}


@pytest.mark.parametrize(
    ("names", "left", "complaint"),
    [
        ("", ALL, ""),
        ("en-open", {"en-open"}, ""),
        ("en, de", {"en", "de"}, ""),
        ("de,open", ALL, "there is no bundled model open, only: de en"),
    ],
)
def test_only_the_models_named_are_left(names, left, complaint, tmp_path):
    for name in ALL:
        (tmp_path / f"{name}.model").touch()
    result = attempt("sh", ROOT / "deploy/keep-models", tmp_path, names)
    assert {file.stem for file in tmp_path.iterdir()} == left
    assert bool(result.returncode) == bool(complaint)
    assert complaint in result.stderr
