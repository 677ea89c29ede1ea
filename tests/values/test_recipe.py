import pytest
from babel.core import get_cldr_version

from recipes.values.__main__ import FOLDER, files

MADE_FROM = (FOLDER / "shared.cldr.toml").read_text(encoding="utf-8").partition("\n")[0]


@pytest.mark.skipif(
    f"version {get_cldr_version()}." not in MADE_FROM, reason="Babel has another CLDR"
)
def test_the_files_from_cldr_are_what_the_recipe_writes():
    for name, text in files().items():
        assert (FOLDER / name).read_text(encoding="utf-8") == text
