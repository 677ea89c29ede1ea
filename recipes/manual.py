"""Write the tables of docs/models.md, from the bundled models' cards."""

from collections.abc import Mapping
from pathlib import Path

from benchmarks.markdown import table, update_page
from recipes.settings import MODELS
from recipes.student.cards import CAREFUL, DEV, MAIN, TEST
from speedread.catalog import locate
from speedread.modelfile import read_model

PAGE = Path(__file__).parent.parent / "docs" / "models.md"
_ENGLISH = {
    **{f"Test set, {label}": f"{TEST} F1, {label}" for label in ("PER", "LOC", "ORG", "MISC")},
    "Test set, kinds right, %": f"{TEST} kinds right",
    "Our dev set of mostly American news": "western news dev (model-labelled) F1",
    "`worldwide-en` dev": "worldwide-en dev F1",
    **{
        f"The same, in {style}": f"worldwide-en dev F1, {style}"
        for style in ("Title Case", "ALL CAPS", "lower case", "lower case with no punctuation")
    },
}


def tables() -> dict[str, str]:
    scores = {name: read_model(locate(name)).card["scores"] for name in MODELS}
    english = [
        [title, *(f"{scores[name][measure]:.1f}" for name in ("en", "en-open"))]
        for title, measure in _ENGLISH.items()
    ]
    return {
        "unseen": _news({n: each for n, each in scores.items() if MODELS[n].test}, TEST),
        "dev": _news(scores, DEV),
        "english": table(["F1", "`en`", "`en-open`"], english),
        "corpora": _corpora(scores),
    }


def _news(scores: Mapping[str, Mapping[str, float]], text: str) -> str:
    measures = [f"{way}{text} {measure}" for way in ("", CAREFUL) for measure in ("F1", MAIN)]
    rows = [
        [
            f"`{name}`",
            *(f"{each[measure]:.1f}" for measure in measures),
            f"{each[f'{text} calibration error']:.3f}",
        ]
        for name, each in scores.items()
    ]
    header = ["Model", "Fast", "Without `MISC`", "Careful", "Without `MISC`", "Calibration error"]
    return table(header, rows)


def _corpora(scores: Mapping[str, Mapping[str, float]]) -> str:
    rows = [
        [f"`{name}`", f"`{row.corpus}`", f"{scores[name][f'{row.corpus} test F1']:.1f}"]
        for name, row in MODELS.items()
        if row.corpus
    ]
    return table(["Model", "Corpus", "F1 on its test split"], rows)


if __name__ == "__main__":
    update_page(PAGE, tables())
