"""Gathers usage, GloVe, Brown clusters and lists of names into one `Knowledge`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recipes.lexicon.gazetteers import Gazetteers
from recipes.lexicon.name_table import NameTable
from recipes.lexicon.usage import Usage
from recipes.sources import Data
from speedread.training.corpus import read_text
from speedread.training.knowledge import Knowledge, phrase_entries, word_keys

_CLUSTER_DEPTHS = (6, 10, 20)

Facts = tuple[NDArray[np.uint64], NDArray[Any]]
"""Stems, and a row for each. Where a stem repeats, its first row counts."""


def read_glove(data: Data) -> Facts:
    words = read_text(data / "glove-50d/words.txt.xz").rstrip("\n").split("\n")
    vectors = np.load(data / "glove-50d/vectors.npy")
    kept = [i for i, word in enumerate(words) if i < 50_000 or word.replace(".", "").isalpha()]
    return word_keys(words)[0][kept], np.column_stack([np.ones(len(kept)), vectors[kept]])


def read_clusters(data: Data, language: str) -> list[Facts]:
    """Brown clusters at three depths: of words in lower case, then of those with a capital."""
    path = data / f"brown-clusters/{language}.tsv.xz"
    rows = [line.split("\t") for line in read_text(path).split("\n") if line]
    stems, forms = word_keys([word for word, _ in rows])
    numbers: dict[tuple[bool, str], int] = {}
    classes = np.array(
        [
            numbers.setdefault((capital, bits.ljust(depth, "0")[:depth]), len(numbers) + 1)
            for (_, bits), capital in zip(rows, (forms != 0).tolist(), strict=True)
            for depth in _CLUSTER_DEPTHS
        ]
    ).reshape(len(rows), -1)
    return [(stems[chosen], classes[chosen]) for chosen in (forms == 0, forms != 0)]


def gather(
    usage: Usage,
    vectors: list[Facts],
    clusters: list[Facts],
    gazetteers: Gazetteers,
    table: NameTable,
    more_stems: NDArray[np.uint64],
) -> Knowledge:
    """Facts about the words of `usage`, `table` and `more_stems`, and the known phrases."""
    more_stems = np.append(table.facts[0], more_stems)
    _, first = np.unique(more_stems, return_index=True)
    more_stems = more_stems[np.sort(first)]
    more_stems = more_stems[~np.isin(more_stems, usage.keys)]
    keys, stems = np.append(usage.keys, more_stems), np.append(usage.stems, more_stems)
    # Coarse counts let the many words that only a list knows share a few rows.
    listed = (
        gazetteers.stems,
        np.ceil(np.log1p(gazetteers.counts) / np.log(4)).astype(np.float16) / 2,
    )
    numbers = [
        _rows_of(keys, (usage.keys, usage.numbers)),
        *(_rows_of(stems, facts) for facts in [*vectors, listed, table.facts]),
    ]
    classes = [np.zeros((len(keys), 1)), *(_rows_of(stems, facts) for facts in clusters)]
    return Knowledge(
        keys,
        np.column_stack([each.astype(np.float16) for each in numbers]),
        np.column_stack(classes).astype(np.int32),
        *phrase_entries(gazetteers.phrases + table.phrases),
    )


def _rows_of(wanted: NDArray[np.uint64], facts: Facts) -> NDArray[Any]:
    stems, first = np.unique(facts[0], return_index=True)
    places = np.searchsorted(stems, wanted).clip(max=len(stems) - 1)
    rows: NDArray[Any] = facts[1][first[places]] * (stems[places] == wanted)[:, None]
    return rows
