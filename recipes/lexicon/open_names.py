"""Write open-names.tsv: those of our names that an openly licensed source also holds."""

import argparse
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from recipes.corpora.labelled import FOLDER, read_names
from recipes.corpora.news import articles, raw_files
from recipes.lexicon import gazetteers, identities
from recipes.sources import Data

_WORD = re.compile(r"\w+")
_LONGEST = 8


def is_held(data: Data, name: str) -> bool:
    """Whether the name stands in the raw news or the lists that `data` reaches."""
    return " ".join(_WORD.findall(name)) in _held(data)


@cache
def _held(data: Data) -> frozenset[str]:
    texts = (each.text for file in raw_files(data, "en") for each in articles(data, file))
    lists = [identities.listed(data, group) for group in identities.GROUPS]
    names = (name for each in [*lists, gazetteers.large_towns(data)] for name in each)
    listed = (" ".join(_WORD.findall(name)) for name in names)
    return frozenset([*listed, *(run for text in texts for run in _runs(_WORD.findall(text)))])


def _runs(words: list[str]) -> Iterator[str]:
    """The runs of words that neither start nor end in lower case."""
    edges = [i for i, word in enumerate(words) if not word.islower()]
    for number, first in enumerate(edges):
        for last in edges[number : number + _LONGEST]:
            if last - first < _LONGEST:
                yield " ".join(words[first : last + 1])


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of corpora")
    root = parser.parse_args().data
    open_data = Data(root, "en-open")
    names = sorted(name for name in read_names(Data(root), "en") if is_held(open_data, name.text))
    lines = ("\t".join(filter(None, name)) + "\n" for name in names)
    open_data.own(f"{FOLDER}/open-names.tsv").write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
