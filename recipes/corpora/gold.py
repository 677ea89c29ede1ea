"""Labelled text, by the names that models.toml gives it."""

from collections.abc import Iterable

from recipes.corpora.labelled import read_labelled
from recipes.corpora.wikipedia import read_few_nerd, read_wikigold
from recipes.corpora.worldwide import read_worldwide, read_worldwide_as_conll
from recipes.scheme import KINDS, LABELS
from recipes.settings import ModelRow
from recipes.sources import Data
from speedread.training.corpus import read_conll
from speedread.training.example import Example
from speedread.training.window.samples import Sample, samples_of

OURS, CORPUS = range(2)


def is_ours(name: str) -> bool:
    return name.endswith(("-train", "-corrected", "-dev", "-test"))


def read_gold(data: Data, name: str, row: ModelRow) -> list[Example]:
    """One of our sets, a corpus that has a reader, or else CoNLL files in the data folder."""
    if is_ours(name):
        examples = read_labelled(data, name, row.language)
        return examples if row.lower_case_names else list(map(_with_capitals_only, examples))
    match name:
        case "worldwide-en/train":
            return read_worldwide_as_conll(data, "train", whole_compounds=False)
        case "worldwide-en/dev":
            return read_worldwide(data, "dev")
        case "few-nerd":
            return read_few_nerd(data)
        case "wikigold":
            return read_wikigold(data)
    files = data.files(f"{name}.*") or [f"{name}.conll"]
    return [_in_our_labels(each) for file in files for each in read_conll(data / file)]


def gold_samples(data: Data, name: str, row: ModelRow) -> list[Sample]:
    return as_samples(read_gold(data, name, row), OURS if is_ours(name) else CORPUS)


def as_samples(examples: Iterable[Example], source: int = OURS) -> list[Sample]:
    return samples_of([each.with_split_compounds() for each in examples], LABELS, source, KINDS)


def _in_our_labels(example: Example) -> Example:
    """GermEval's derived words and compounds are CoNLL's MISC."""
    spans = [
        span if span.label in LABELS else span._replace(label="MISC") for span in example.spans
    ]
    return Example(example.tokens, spans)


def _with_capitals_only(example: Example) -> Example:
    spans = [s for s in example.spans if not example.tokens.text[s.start : s.end].islower()]
    return Example(
        example.tokens, spans, {s: example.kinds[s] for s in spans if s in example.kinds}
    )
