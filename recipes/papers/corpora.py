"""Where the papers' corpora are in the data folder, and how they are read."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from speedread.text import Tokenizer, Tokens
from speedread.training.corpus import read_columns, read_conll, read_raw_texts, read_text
from speedread.training.example import Example

BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"
# The benchmark text must never be among these.
RAW_NEWS = (
    "raw-bbc/all",
    "raw-reuters21578/all",
    "raw-allsides/sample",
    *(f"raw-reuters-2006-2013/{year}" for year in range(2006, 2014)),
    *(f"raw-realtimeqa/{years}" for years in ("upto2021", 2022, 2023, 2024)),
)
_PTB_FILES = {"train": slice(0, 139), "dev": slice(139, 159), "test": slice(159, 199)}
_PTB_WORDS = {"-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}"}
_PTB_TAGS = {"(": "-LRB-", ")": "-RRB-"}
_TOKENS_PER_GROUP = 250_000


class Tagged(NamedTuple):
    """Sentences, and the part of speech of each of their tokens."""

    tokens: Tokens
    tags: list[str]

    @classmethod
    def of(cls, sentences: Sequence[Sequence[Sequence[str]]]) -> "Tagged":
        """From rows that begin with a word and its tag, in the treebank's spelling."""
        words = [
            [_PTB_WORDS.get(row[0], row[0].replace("\\", "")) for row in sentence]
            for sentence in sentences
        ]
        tags = [_PTB_TAGS.get(row[1], row[1]) for sentence in sentences for row in sentence]
        return cls(Tokens.from_sentences(words), tags)


def entities(data: Path, corpus: str, split: str) -> list[Example]:
    return read_conll(_plain_or_packed(data / corpus / f"{split}.conll"))


def treebank(data: Path, split: str) -> Tagged:
    documents = read_columns(data / "ptb-sample/all.pos")[_PTB_FILES[split]]
    return Tagged.of([sentence for document in documents for sentence in document])


def conll2000(data: Path) -> Tagged:
    """Other sections of the same newspaper, tagged by Brill's tagger."""
    documents = read_columns(data / "conll2000/train.pos.xz")
    return Tagged.of([sentence for document in documents for sentence in document])


def web_treebank(data: Path) -> Tagged:
    """The sentences of the English Web Treebank that the classic treebank would tag alike."""
    sentences = []
    for block in read_text(data / "ud-en-ewt/train.conllu.xz").split("\n\n"):
        rows = [line.split("\t") for line in block.split("\n")]
        tagged = [(row[1], row[4]) for row in rows if row[0].isdigit()]
        if not any(tag in ("HYPH", "NFP", "ADD", "AFX", "GW", "XX", "_") for _, tag in tagged):
            sentences.append(
                [(word, "TO" if word.lower() == "to" else tag) for word, tag in tagged]
            )
    return Tagged.of(sentences)


def raw_news(data: Path) -> Iterator[list[Tokens]]:
    """All the raw news, tokenized, a few hundred articles at a time."""
    tokenizer = Tokenizer("en")
    for name in RAW_NEWS:
        group, size = [], 0
        for text in read_raw_texts(data / f"{name}.jsonl.xz"):
            group.append(tokenizer(text))
            size += len(group[-1])
            if size >= _TOKENS_PER_GROUP:
                yield group
                group, size = [], 0
        if group:
            yield group


def _plain_or_packed(path: Path) -> Path:
    packed = path.with_name(f"{path.name}.xz")
    return packed if packed.exists() else path
