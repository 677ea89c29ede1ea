"""Write NOTICE, from the tables of sources."""

import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from recipes.settings import MODELS
from recipes.sources import SOURCES

_RECIPES = Path(__file__).parent
PATH = _RECIPES.parent / "NOTICE"
# Each of these has a sources.toml, in the shape that links/sources.toml explains.
_TABLES = {
    "links": "The tables of links (speedread/entities/links/)",
    "languages": "The table that tells languages apart (speedread/articles/detection/)",
    "values": "The words of dates and amounts (speedread/values/)",
}
_OPENING = """\
SpeedRead's code is under the MIT licence, which is in LICENSE. The package also holds models and
tables that were made from other people's work. This file credits that work and gives its terms.
It is made by `python -m recipes.notice`.

Every model but en-open, and every adapter but en-open's, is made in part from sources that are for
research only, or whose terms are not stated. The package's metadata calls this
LicenseRef-Research-Only. The model en-open, its adapter and the tables are made only from sources
that allow commercial use. Several of those are share-alike, so the tables are under CC BY-SA 4.0,
and so is en-open if a model counts as an adaptation of its training text.

Models hold learned numbers and a vocabulary, and no articles. Tables hold a selection of their
sources' facts, rearranged. The Creative Commons licences are at https://creativecommons.org/licenses/
and the others that are not given below at https://spdx.org/licenses/.

"Folders" are those of the data folder that the recipes read, and "From" is where to gather them.
"""


def notice() -> str:
    parts = [_OPENING, _heading("The models and adapters (speedread/models/, speedread/careful/)")]
    parts += _models()
    for folder, title in _TABLES.items():
        parts += [_heading(title), *map(_table_source, table_sources(folder))]
    for path in sorted(_RECIPES.glob("licences/*.txt")):
        parts += [_heading(f"The licence {path.stem}"), path.read_text(encoding="utf-8")]
    return "\n".join(parts)


def table_terms() -> set[str]:
    return {term for each in _TABLES for source in table_sources(each) for term in source["terms"]}


def table_sources(folder: str) -> list[dict[str, Any]]:
    path = _RECIPES / folder / "sources.toml"
    return list(tomllib.loads(path.read_text(encoding="utf-8")).values())


def _models() -> Iterator[str]:
    for source in SOURCES:
        models = [name for name in MODELS if source.serves(name)]
        addresses = [f"https://github.com/{each}" for each in source.repositories]
        fields = {
            "Terms": [source.terms],
            "Notice": [source.notice],
            "In": [", ".join(models + ["en-sieve"] * ("en-sieve" in source.models))],
            "Folders": [", ".join(source.folders)],
            "From": [*addresses, source.address],
        }
        yield _entry(source.credit, fields)


def _table_source(source: Mapping[str, Any]) -> str:
    fields = {
        "Terms": [", ".join(source["terms"])],
        "Notice": [source.get("notice", "")],
        "Folders": [source.get("folder", "")],
        "From": [source.get("repository", "")],
    }
    return _entry(f"{source['holds']}: {source['credit']}", fields)


def _entry(title: str, fields: Mapping[str, Sequence[str]]) -> str:
    lines = textwrap.wrap(title, 100)
    for name, values in fields.items():
        for value in filter(None, values):
            label = f"  {name + ':':9}"
            lines += textwrap.wrap(
                value, 100, initial_indent=label, subsequent_indent=" " * 11, break_on_hyphens=False
            )
    return "\n".join(lines) + "\n"


def _heading(title: str) -> str:
    return f"\n{title}\n{'=' * len(title)}\n"


if __name__ == "__main__":
    PATH.write_text(notice(), encoding="utf-8")
