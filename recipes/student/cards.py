"""What a bundled model's card says: its data, their terms, and its scores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from recipes.corpora.gold import read_gold
from recipes.settings import MODELS
from recipes.sources import Data, sources_of
from speedread._entity import Entity
from speedread.careful import load_second_reading
from speedread.engines import load_engine
from speedread.modelfile import Model
from speedread.text import Tokenizer, Tokens
from speedread.training import casing
from speedread.training.example import Example, labels_of
from speedread.training.scoring import evaluate

Find = Callable[[Tokens], Sequence[Entity]]
DEV, TEST = "news dev (model-labelled)", "held-out outlets test (model-labelled)"
MAIN = "F1, PER, ORG and LOC"
CAREFUL = "second reading, "
_STYLES: dict[str, Callable[[str], str]] = {
    "Title Case": casing.capitalise,
    "ALL CAPS": str.upper,
    "lower case": str.lower,
    "lower case with no punctuation": casing.spoken,
}


def with_card(model: Model, name: str, root: Path) -> Model:
    row, data = MODELS[name], Data(root)
    fast, careful = load_engine(model).find, load_second_reading(model).find
    scores = _news_scores(TEST, fast, read_gold(data, row.test, row)) if row.test else {}
    if row.corpus:
        scores |= _corpus_score(fast, data, name, "test")
    scores |= dev_scores(model, name, root)
    for title, text in {DEV: row.dev, TEST: row.test}.items():
        if text:
            scores |= _news_scores(CAREFUL + title, careful, read_gold(data, text, row))
    terms = {source.credit: source.terms for source in sources_of(name)}
    return replace(model, card={"data": terms, "scores": scores})


def dev_scores(model: Model, name: str, root: Path) -> dict[str, float]:
    row, data, find = MODELS[name], Data(root), load_engine(model).find
    scores = _news_scores(DEV, find, read_gold(data, row.dev, row))
    if row.corpus:
        scores |= _corpus_score(find, data, name, "dev")
    if row.language == "en":
        western = evaluate(find, read_gold(data, "en-dev", row))
        scores["western news dev (model-labelled) F1"] = round(western.score().f1, 2)
        examples = read_gold(data, "worldwide-en/dev", row)
        scores["worldwide-en dev F1"] = round(evaluate(find, examples).score().f1, 2)
        for style, recased in _recased(examples):
            scores[f"worldwide-en dev F1, {style}"] = round(evaluate(find, recased).score().f1, 2)
    return scores


def _news_scores(title: str, find: Find, examples: Sequence[Example]) -> dict[str, float]:
    result = evaluate(find, examples)
    return {
        f"{title} F1": round(result.score().f1, 2),
        f"{title} {MAIN}": round(result.score("PER", "ORG", "LOC").f1, 2),
        **{f"{title} F1, {label}": round(result.score(label).f1, 2) for label in result.labels},
        f"{title} kinds right": round(100 * result.kinds[True] / max(result.kinds.total(), 1), 2),
        f"{title} calibration error": round(result.calibration_error(), 3),
    }


def _corpus_score(find: Find, data: Data, name: str, split: str) -> dict[str, float]:
    """Where a corpus has no MISC, a model's MISC cannot be wrong by it."""
    row = MODELS[name]
    examples = read_gold(data, f"{row.corpus}/{split}", row)
    score = evaluate(find, examples).score(*labels_of(examples))
    return {f"{row.corpus} {split} F1": round(score.f1, 2)}


def _recased(examples: list[Example]) -> Iterator[tuple[str, list[Example]]]:
    tokenizer = Tokenizer("en")
    for style, rewrite in _STYLES.items():
        one_line = rewrite is casing.spoken
        yield style, [casing.rewritten(e, tokenizer, rewrite, one_line=one_line) for e in examples]
