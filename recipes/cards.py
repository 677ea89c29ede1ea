"""What a bundled model's card says: its data, their terms, and its scores."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from recipes.labelled import read_labelled
from recipes.sources import sources_of
from recipes.worldwide import read_worldwide
from speedread.engines import load_engine
from speedread.modelfile import Model
from speedread.text import Tokenizer
from speedread.training import casing
from speedread.training.corpus import read_conll
from speedread.training.example import Example
from speedread.training.scoring import Evaluation, evaluate

CORPORA = {
    "en": "conll2003-en",
    "de": "conll2003-de",
    "es": "conll2002-es",
    "nl": "conll2002-nl",
    "it": "kind-it/wikinews",
}
RECENT = "recent news dev (model-labelled)"
_MAIN_LABELS = ("PER", "ORG", "LOC")
_STYLES: dict[str, Callable[[str], str]] = {
    "Title Case": casing.capitalise,
    "ALL CAPS": str.upper,
    "lower case": str.lower,
    "lower case with no punctuation": casing.spoken,
}


def with_card(model: Model, name: str, data: Path) -> Model:
    corpus = CORPORA[model.language]
    test = _corpus_f1(
        model, evaluate(load_engine(model).find, read_conll(data / corpus / "test.conll"))
    )
    scores = {f"{corpus} test F1": test, **dev_scores(model, data)}
    terms = {source.credit: source.terms for source in sources_of(name)}
    return replace(model, card={"data": terms, "scores": scores})


def dev_scores(model: Model, data: Path) -> dict[str, float]:
    find, language = load_engine(model).find, model.language
    recent = evaluate(find, read_labelled(data, f"{language}-dev", language))
    given = evaluate(find, read_conll(data / CORPORA[language] / "dev.conll"))
    scores = {
        f"{RECENT} F1": round(recent.score().f1, 2),
        f"{RECENT} F1, PER, ORG and LOC": round(recent.score(*_MAIN_LABELS).f1, 2),
        **{f"{RECENT} F1, {label}": round(recent.score(label).f1, 2) for label in recent.labels},
        f"{RECENT} kinds right": round(100 * recent.kinds[True] / max(recent.kinds.total(), 1), 2),
        f"{RECENT} calibration error": round(recent.calibration_error(), 3),
        f"{CORPORA[language]} dev F1": _corpus_f1(model, given),
    }
    if language == "en":
        examples = read_worldwide(data, "dev")
        worldwide = evaluate(find, examples)
        scores[f"{CORPORA[language]} dev calibration error"] = round(given.calibration_error(), 3)
        scores["worldwide-en dev F1"] = round(worldwide.score().f1, 2)
        scores["worldwide-en dev calibration error"] = round(worldwide.calibration_error(), 3)
        for style, recased in _recased(examples):
            scores[f"worldwide-en dev F1, {style}"] = round(evaluate(find, recased).score().f1, 2)
    return scores


def _corpus_f1(model: Model, evaluation: Evaluation) -> float:
    """The Italian corpus has no MISC, so a model's MISC cannot be wrong by it."""
    return round(evaluation.score(*(_MAIN_LABELS if model.language == "it" else ())).f1, 2)


def _recased(examples: list[Example]) -> Iterator[tuple[str, list[Example]]]:
    tokenizer = Tokenizer("en")
    for style, rewrite in _STYLES.items():
        one_line = rewrite is casing.spoken
        yield style, [casing.rewritten(e, tokenizer, rewrite, one_line=one_line) for e in examples]
