"""The openly licensed Wikipedia corpora, Few-NERD and WikiGold, mapped to our rules."""

from collections import Counter

from recipes.corpora.labelled import Name, read_names
from recipes.sources import Data
from speedread.training.corpus import read_columns, read_conll
from speedread.training.example import Example, Span

_SENTENCES_PER_DOCUMENT = 4
_FEW_NERD: dict[str, tuple[str, str | None]] = {
    "person": ("PER", None),
    "organization": ("ORG", None),
    "location": ("LOC", None),
    "building": ("LOC", None),
    "other_astronomything": ("LOC", None),
    "art": ("MISC", "work"),
    "other_law": ("MISC", "work"),
    "event": ("MISC", "event"),
    "other_award": ("MISC", "event"),
    "product": ("MISC", "product"),
    "other_language": ("MISC", "group"),
}


def read_few_nerd(data: Data) -> list[Example]:
    """The sentences whose capitals are all accounted for: this copy leaves some types out."""
    names = {name.text: name for name in read_names(data, "en")}
    every = [rows for each in read_columns(data / "few-nerd/part.conll.xz") for rows in each]
    uses = Counter(row[0] for rows in every for row in rows[1:])

    def is_clear(place: int, word: str, tag: str) -> bool:
        plain_opener = place == 0 and uses[word.lower()] > uses[word]
        return not word[0].isupper() or plain_opener or _meaning(tag[2:]) is not None

    sentences = [
        ([row[0] for row in rows], [row[-1] for row in rows])
        for rows in every
        if all(is_clear(place, row[0], row[-1]) for place, row in enumerate(rows))
    ]
    step = len(sentences) // _SENTENCES_PER_DOCUMENT
    # Neighbours in the file are in alphabetical order, and so too much alike.
    groups = (zip(*sentences[first::step], strict=True) for first in range(step))
    return [_mapped(Example.from_tags(*group), names) for group in groups]


def read_wikigold(data: Data) -> list[Example]:
    """Its labels are CoNLL's, which ours follow. It has no kinds."""
    return read_conll(data / "wikigold/test.conll")


def _meaning(fine_type: str) -> tuple[str, str | None] | None:
    return _FEW_NERD.get(fine_type) or _FEW_NERD.get(fine_type.partition("_")[0])


def _mapped(example: Example, names: dict[str, Name]) -> Example:
    spans, kinds = [], {}
    for start, end, fine_type in example.spans:
        text, meaning = example.tokens.text[start:end], _meaning(fine_type)
        if text.islower() or not meaning:
            continue
        # Few-NERD takes a nationality for its country.
        label, kind = (
            ("MISC", "group") if text in names and names[text].kind == "group" else meaning
        )
        spans.append(Span(start + 4 * text.startswith("the "), end, label))
        if kind:
            kinds[spans[-1]] = kind
    return Example(example.tokens, spans, kinds)
