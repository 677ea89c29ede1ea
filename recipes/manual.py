"""Write the tables of docs/models.md, from the bundled models' cards and the table of sources."""

import re
from collections.abc import Iterable
from pathlib import Path

from benchmarks.markdown import table, update_page
from recipes.cards import CORPORA, RECENT
from recipes.sources import MODELS, SOURCES
from speedread.catalog import locate
from speedread.modelfile import read_model

PAGE = Path(__file__).parent.parent / "docs" / "models.md"


def tables() -> dict[str, str]:
    return {"scores": _scores(), "english": _english(), "sources": _sources()}


def _scores() -> str:
    rows = []
    for name in MODELS:
        model = read_model(locate(name))
        scores, corpus = model.card["scores"], CORPORA[model.language]
        measures = [
            f"{RECENT} F1",
            f"{RECENT} F1, PER, ORG and LOC",
            f"{RECENT} kinds right",
            f"{corpus} dev F1",
            f"{corpus} test F1",
        ]
        size = f"{locate(name).stat().st_size / 1e6:.1f}"
        rows.append([f"`{name}`", *(f"{scores[each]:.1f}" for each in measures), size])
    header = ["Recent news", "Without `MISC`", "Kinds right, %", "Corpus dev", "Corpus test"]
    return table(["Model", *header, "Size, MB"], rows)


def _english() -> str:
    full, open_ = (read_model(locate(name)).card["scores"] for name in ("en", "en-open"))
    shown = [name for name in full if re.search("worldwide|calibration|F1, [A-Z]+$", name)]
    digits = {name: 3 if "calibration" in name else 1 for name in shown}
    rows = [[name, *(f"{each[name]:.{digits[name]}f}" for each in (full, open_))] for name in shown]
    return table(["Measure", "`en`", "`en-open`"], rows)


def _sources() -> str:
    def listed(names: Iterable[str]) -> str:
        return ", ".join(f"`{name}`" for name in names)

    rows = [
        [
            s.credit,
            s.terms,
            "All" if s.models == MODELS else listed(s.models),
            listed(s.paths.split()),
        ]
        for s in SOURCES
    ]
    return table(["Source", "Terms", "Models", "Folders"], rows)


if __name__ == "__main__":
    update_page(PAGE, tables())
