"""The Penn Treebank sample's raw text, and scores for any way of cutting it up.

Tools rewrite quotation marks and give no offsets, so a token is placed by counting the characters
before it, spaces aside.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

from speedread.training.corpus import read_columns
from speedread.training.scoring import Score

FIRST_HELD_OUT = 159  # wsj_0160

Sentences = Sequence[Sequence[str]]
Span = tuple[int, int]

_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}"}


@dataclass
class Document:
    """`sentences` are the gold tokens' places. `unplaced` more differ from the text."""

    text: str
    sentences: list[list[Span]]
    unplaced: int


@dataclass
class Scores:
    token_f1: float
    whole_sentences: float
    whole_but_for_last_stop: float
    boundary_f1: float


def read_documents(data: Path) -> list[Document]:
    folder = data / "ptb-sample"
    documents = []
    for path, gold in zip(
        sorted((folder / "raw").iterdir()), read_columns(folder / "all.pos"), strict=True
    ):
        # The files have a sentence a line, which would give the sentences away.
        text = " ".join(path.read_text("ascii", "ignore").replace(".START", "").split())
        placed = list(_place([[row[0] for row in sentence] for sentence in gold], _bare(text)))
        documents.append(Document(text, placed, len(gold) - len(placed)))
    return documents


def score(documents: Sequence[Document], outputs: Sequence[Sentences]) -> Scores:
    """Score the tokens and sentence starts that fall inside the placed gold sentences."""
    tokens: list[tuple[set[Span], set[Span]]] = []
    starts: list[tuple[set[int], set[int]]] = []
    nearly = 0
    for document, output in zip(documents, outputs, strict=True):
        bare = _bare(document.text)
        words = [_bare(word) for sentence in output for word in sentence]
        if "".join(words) != bare:
            raise ValueError(f"a tool changed the text that begins {document.text[:40]!r}")
        spans = _spans(words, 0)
        firsts = accumulate((len(sentence) for sentence in output[:-1]), initial=0)
        found_starts = {_after_quotes(bare, spans[i][0]) for i in firsts}
        for gold in document.sentences:
            start, end = gold[0][0], gold[-1][1]
            found = {span for span in spans if start <= span[0] < end}
            tokens.append((set(gold), found))
            joined = {*gold[:-2], (gold[-2:][0][0], end)}
            nearly += found == set(gold) or (bare[end - 1] == "." and found == joined)
            if start:
                inside = {place for place in found_starts if start <= place < end}
                starts.append(({_after_quotes(bare, start)}, inside))
    whole = sum(gold == found for gold, found in tokens)
    return Scores(_f1(tokens), 100 * whole / len(tokens), 100 * nearly / len(tokens), _f1(starts))


def _f1(
    pairs: Sequence[tuple[set[Span], set[Span]]] | Sequence[tuple[set[int], set[int]]],
) -> float:
    correct = sum(len(gold.intersection(found)) for gold, found in pairs)
    return Score.of(correct, sum(len(x) for _, x in pairs), sum(len(x) for x, _ in pairs)).f1


def _bare(text: str) -> str:
    """Without spaces and the Treebank's escapes, and with every quotation mark an apostrophe."""
    return re.sub(r"[\s\\]", "", _BRACKETS.get(text, text)).replace('"', "''").replace("`", "'")


def _spans(words: Iterable[str], start: int) -> list[Span]:
    return list(pairwise(accumulate(map(len, words), initial=start)))


def _after_quotes(bare: str, place: int) -> int:
    """The Treebank often gives a closing quotation mark to the next sentence, or drops it."""
    return len(bare) - len(bare[place:].lstrip("'"))


def _place(sentences: Sentences, bare: str) -> Iterator[list[Span]]:
    done = 0
    for sentence in sentences:
        words = [_bare(word) for word in sentence]
        # The Treebank adds a stop after some abbreviations that end a sentence: "U.S. ."
        without_added = [b for a, b in pairwise(["", *words]) if not (b == "." and a[-1:] == ".")]
        for form in (words, without_added):
            if (start := bare.find("".join(form), done)) >= 0:
                yield (spans := _spans(form, start))
                done = spans[-1][1]
                break
