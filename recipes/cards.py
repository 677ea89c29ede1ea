"""What a bundled model's card says: its data, their terms, and its scores."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from recipes.worldwide import read_worldwide
from speedread.engines import load_engine
from speedread.modelfile import Model
from speedread.text import Tokenizer
from speedread.training import casing
from speedread.training.corpus import read_conll
from speedread.training.example import Example
from speedread.training.scoring import evaluate

CORPORA = {
    "en": "conll2003-en",
    "de": "conll2003-de",
    "es": "conll2002-es",
    "nl": "conll2002-nl",
    "it": "kind-it/wikinews",
}
_SHARED_DATA = {
    "WikiNEuRal (Tedeschi et al. 2021), automatic labels": "CC BY-NC-SA 4.0",
    "GloVe 6B (Pennington et al. 2014)": "PDDL 1.0",
    "Lists of names (GeoNames, Freebase, GATE, Illinois and others)": "mixed; some not stated",
}
_CLUSTERS = {"Brown clusters (Explosion)": "MIT"}
_CONLL_2002 = {"CoNLL-2002 (Tjong Kim Sang 2002)": "research only, no commercial use"}
_CONLL_2003 = "CoNLL-2003 (Tjong Kim Sang and De Meulder 2003)"
_DATA = {
    "en": {
        _CONLL_2003: "Reuters text under a research agreement",
        "Worldwide English newswire (Shan et al. 2023)": "not stated; the publishers' articles",
        "Raw news, model-labelled (Reuters, BBC, AllSides, RealTime QA to 2024)": (
            "the publishers' articles; some for research only"
        ),
        **_CLUSTERS,
    },
    "de": {
        _CONLL_2003: "ECI text, licensed by LDC and ELRA",
        "GermEval 2014 (Benikova et al. 2014), dev split": "CC BY 4.0",
        **_CLUSTERS,
    },
    "es": {**_CONLL_2002, **_CLUSTERS},
    "nl": _CONLL_2002,
    "it": {"KIND Wikinews (Paccosi and Palmero Aprosio 2022)": "CC BY-NC 4.0"},
}
_STYLES: dict[str, Callable[[str], str]] = {
    "Title Case": casing.capitalise,
    "ALL CAPS": str.upper,
    "lower case": str.lower,
    "lower case with no punctuation": casing.spoken,
}


def with_card(model: Model, data: Path) -> Model:
    corpus = CORPORA[model.language]
    test = evaluate(load_engine(model).find, read_conll(data / corpus / "test.conll"))
    scores = {f"{corpus} test F1": round(test.score().f1, 2), **dev_scores(model, data)}
    card = {"data": _DATA[model.language] | _SHARED_DATA, "scores": scores}
    return replace(model, card=card)


def dev_scores(model: Model, data: Path) -> dict[str, float]:
    find = load_engine(model).find
    corpus = CORPORA[model.language]
    sets = {f"{corpus} dev": read_conll(data / corpus / "dev.conll")}
    if model.language == "en":
        sets["worldwide-en dev"] = read_worldwide(data, "dev")
    scores = {}
    for name, examples in sets.items():
        evaluation = evaluate(find, examples)
        scores[f"{name} F1"] = round(evaluation.score().f1, 2)
        scores[f"{name} calibration error"] = round(evaluation.calibration_error(), 3)
    if model.language == "en":
        for style, examples in _recased(sets["worldwide-en dev"]):
            scores[f"worldwide-en dev F1, {style}"] = round(evaluate(find, examples).score().f1, 2)
    return scores


def _recased(examples: list[Example]) -> Iterator[tuple[str, list[Example]]]:
    tokenizer = Tokenizer("en")
    for style, rewrite in _STYLES.items():
        one_line = rewrite is casing.spoken
        yield style, [casing.rewritten(e, tokenizer, rewrite, one_line=one_line) for e in examples]
