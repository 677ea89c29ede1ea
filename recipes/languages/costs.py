"""From frequencies to what each word costs in each language."""

import heapq
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from recipes.languages.frequencies import Frequencies
from speedread.articles.languages import UNDETERMINED

Column = NDArray[np.float64]

_NAMED = ("de", "en", "es", "fr", "it", "nl", "pt")
_COUNTED_RELATIVES = ("ca", "ro")
# Of these only the stop words are known, so their other words are borrowed from their kin.
_KIN = {"gl": ("es", "pt"), "af": ("nl",)}
COLUMNS = (*_NAMED, *_COUNTED_RELATIVES, *_KIN, UNDETERMINED)

_WORDS_KEPT = dict.fromkeys(_NAMED, 12_000) | dict.fromkeys(_COUNTED_RELATIVES, 2_000)
_WORDS_KEPT_OF_OTHERS = 400
_SHARE_IF_UNLISTED = 3e-7
_HIGHEST_COST = 7.9
# An unknown word is likelier in a language of which few words are known.
_COSTS_IF_UNKNOWN = [2.5 if code in _NAMED else 1.5 for code in COLUMNS]
_BORROWED = 0.7
# A word this common would be among the stop words, if the relative had it.
_VERY_COMMON = 3e-3
_BORROWED_IF_VERY_COMMON = 0.05


def word_costs(frequencies: Mapping[str, Frequencies]) -> tuple[list[str], NDArray[np.float64]]:
    """The words, the commonest first, and for each a row of natural logarithms, by COLUMNS.

    A last row is for any word that is not listed.
    """
    words = _vocabulary(frequencies)
    shares = {
        code: np.array([listed.get(word, 0.0) for word in words])
        for code, listed in frequencies.items()
    }
    for code, kin in _KIN.items():
        shares[code] = _with_borrowed(shares[code], [shares[each] for each in kin])
    columns = [shares.pop(code) for code in COLUMNS[:-1]]
    table = np.column_stack([*columns, np.max(list(shares.values()), axis=0)]) + _SHARE_IF_UNLISTED
    costs = np.log(table.max(axis=1, keepdims=True) / table)
    return words, np.vstack([costs.clip(0, _HIGHEST_COST), _COSTS_IF_UNKNOWN])


def _vocabulary(frequencies: Mapping[str, Frequencies]) -> list[str]:
    highest: Frequencies = {}
    for code, shares in frequencies.items():
        count = _WORDS_KEPT.get(code, _WORDS_KEPT_OF_OTHERS)
        for word in heapq.nlargest(count, sorted(shares), key=shares.__getitem__):
            highest[word] = max(highest.get(word, 0), shares[word])
    return sorted(highest, key=lambda word: (-highest[word], word))


def _with_borrowed(stop_words: Column, kin: list[Column]) -> Column:
    borrowed = [
        np.where((stop_words == 0) & (shares > _VERY_COMMON), _BORROWED_IF_VERY_COMMON, _BORROWED)
        * shares
        for shares in kin
    ]
    return np.asarray(np.max([stop_words, *borrowed], axis=0))
