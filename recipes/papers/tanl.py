"""The maxent engine on English, and on Italian as written and as a transcript would have it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import orjson

from recipes.papers.parts_of_speech import sieves
from recipes.papers.stages import SPLITS, PaperStages, Row
from speedread.engines import load_engine
from speedread.modelfile import Model
from speedread.training.example import Example
from speedread.training.papers.maxent.trainer import DEFAULT_CONFIG, train
from speedread.training.scoring import evaluate

_ENGLISH, _ITALIAN = "conll2003-en", "kind-it/wikinews"
# Tanl's seven dictionaries, from the data folder's gazetteers.
_LISTS = {
    "companies": ["gate-annie/company.lst", "illinois/WikiOrganizations.lst.xz"],
    "money": ["illinois/currencyFinal.txt"],
    "names": ["first-names/female.txt", "first-names/male.txt", "illinois/known_names.big.lst"],
    "person": ["freebase/lastname.5000", "illinois/known_name.lst"],
    "time": ["illinois/temporal_words.txt"],
    "product": ["freebase/business.brand", "freebase/automotive.make"],
    "location": ["illinois/known_place.lst", "illinois/WikiLocations.lst.xz"],
}


def english(stages: PaperStages, *, lists: bool) -> Model:
    def fit() -> Model:
        config = _config_with_lists(stages) if lists else None
        return train(replace(stages.training_run(_ENGLISH, "en"), config=config), sieves(stages))

    return stages.model("maxent-en-lists" if lists else "maxent-en", fit)


def table(stages: PaperStages) -> list[Row]:
    splits = [stages.examples(_ENGLISH, split) for split in SPLITS]
    rows = [
        _row("English", english(stages, lists=False), splits),
        _row("English, with word lists", english(stages, lists=True), splits),
    ]
    training_run = stages.training_run(_ITALIAN, "it")
    written = stages.model("maxent-it", lambda: train(training_run))
    spoken = stages.model(
        "maxent-it-spoken", lambda: train(replace(training_run, train=_spoken(training_run.train)))
    )
    splits = [stages.examples(_ITALIAN, split) for split in SPLITS]
    return [
        *rows,
        _row("Italian, as written (paper: corrected transcripts)", written, splits, (68.5, 71.95)),
        _row(
            "Italian, no case or punctuation (paper: recognised speech)",
            spoken,
            [_spoken(split) for split in splits],
            (None, 56.61),
        ),
    ]


def _row(
    measure: str,
    model: Model,
    splits: list[list[Example]],
    paper: tuple[float | None, float | None] = (None, None),
) -> Row:
    find = load_engine(model).find
    return Row(measure, paper, [evaluate(find, split).score().f1 for split in splits])


def _config_with_lists(stages: PaperStages) -> Path:
    folder = stages.data.resolve() / "gazetteers"
    lines = [
        f"{name} = {orjson.dumps([str(folder / file) for file in files]).decode()}\n"
        for name, files in _LISTS.items()
    ]
    path = stages.cache / "maxent-en-lists.toml"
    path.write_text(DEFAULT_CONFIG.read_text(encoding="utf-8") + "".join(lines), encoding="utf-8")
    return path


def _spoken(examples: Sequence[Example]) -> list[Example]:
    """In lower case, without punctuation, and so without sentence ends."""
    spoken = []
    for example in examples:
        pairs = zip(example.tokens.words(), example.bilou_tags(), strict=True)
        kept = [(word.lower(), tag) for word, tag in pairs if any(map(str.isalnum, word))]
        spoken.append(Example.from_tags([[word for word, _ in kept]], [[tag for _, tag in kept]]))
    return spoken
