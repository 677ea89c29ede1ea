"""Tokens and sentences against the Penn Treebank, ours and the peers'."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.metadata import version
from itertools import islice

from nltk.tokenize import NLTKWordTokenizer, PunktSentenceTokenizer  # type: ignore[import-untyped]

from benchmarks.library import treebank
from benchmarks.library.harness import Setup, ratio
from benchmarks.library.peers import load_spacy
from benchmarks.library.tools import load_tokenizer
from benchmarks.library.turns import Job, Tool
from benchmarks.markdown import table
from speedread.text import Tokenizer
from speedread.training.corpus import read_raw_texts

Splitter = Callable[[str], treebank.Sentences]

_PUNKT_ARTICLES = 3000


def report(setup: Setup) -> str:
    documents = treebank.read_documents(setup.data)
    tokenizer = Tokenizer("en")
    parser = load_spacy("tok2vec", "parser")
    splitters: dict[str, Splitter] = {
        "SpeedRead": lambda text: tokenizer(text).sentences(),
        "NLTK": _nltk(setup, [document.text for document in documents]),
        "spaCy, small model": lambda text: [
            [token.text for token in sentence] for sentence in parser(text).sents
        ],
    }
    rows = []
    for name, split in splitters.items():
        outputs = [split(document.text) for document in documents]
        first = treebank.FIRST_HELD_OUT
        parts = (
            vars(treebank.score(documents, outputs)).values(),
            vars(treebank.score(documents[first:], outputs[first:])).values(),
        )
        rows.append([name, *(f"{a:.2f} / {b:.2f}" for a, b in zip(*parts, strict=True))])
    header = ["All / held out", "Token F1", "Whole sentences", "Last stop aside", "Boundary F1"]
    placed = sum(len(document.sentences) for document in documents)
    unplaced = sum(document.unplaced for document in documents)
    return (
        f"{table(header, rows)}\n\n{placed:,} sentences; {unplaced} more are left out because the "
        f"Treebank's words differ from the raw text.\n\n{_beside_blingfire(setup)}"
    )


def _beside_blingfire(setup: Setup) -> str:
    units = ("words", "sentences")
    jobs = [Job(partial(_load_blingfire, f"text_to_{unit}"), setup.texts) for unit in units]
    ours, words, sentences = setup.speeds([Job(load_tokenizer, setup.texts), *jobs])
    both = [1 / (1 / one + 1 / other) for one, other in zip(words, sentences, strict=True)]
    return (
        f"BlingFire {version('blingfire')} takes {ratio(ours, both)} times our time to find words "
        f"and sentences, and {ratio(ours, words)} times for words alone."
    )


def _load_blingfire(function: str) -> Tool:
    tool: Tool = getattr(import_module("blingfire"), function)
    return tool


def _nltk(setup: Setup, texts: list[str]) -> Splitter:
    """NLTK's ready-made Punkt model is in no package, so one is trained, which needs no labels."""
    path = min((setup.data / "raw-reuters21578").glob("*.jsonl*"))
    punkt = PunktSentenceTokenizer(
        "\n\n".join([*texts, *islice(read_raw_texts(path), _PUNKT_ARTICLES)])
    )
    words = NLTKWordTokenizer()
    return lambda text: [words.tokenize(sentence) for sentence in punkt.tokenize(text)]
