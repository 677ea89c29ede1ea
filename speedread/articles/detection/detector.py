"""Naming the language of a text that states none."""

import math
import tempfile
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

from speedread.articles.detection.words import word_table
from speedread.errors import InputError

_DETECTION_CHARACTERS = 500
_DEFAULT_ODDS = 0.15
_SUPPORTED_ODDS = 0.5
# How far the words' log-odds may move py3langid's, and how much they count beside them.
_MOST_FOR, _MOST_AGAINST, _MOST_AGAINST_DEFAULT = 4, -8, -2
_WORDS_WEIGHT = 0.3


class Detector:
    """Names a text's language: by its common words, and in doubt among py3langid's 139."""

    def __init__(self, default: str, supported: Collection[str]) -> None:
        self._words = word_table()
        self._default = default
        self._supported = supported
        try:
            tempfile.gettempdir()
        except OSError as error:  # py3langid would find this out only at the first doubt.
            raise InputError("detecting languages needs a writable temporary folder") from error

    def __call__(self, text: str) -> str:
        return self._words.settle(text) or self.by_letters(text, self._words.log_odds(text))

    def by_letters(self, text: str, log_odds: Mapping[str, float]) -> str:
        """Ask py3langid, which reads runs of letters, and lean as far as `log_odds` say."""
        chances: dict[str, float] = dict(_identifier().rank(text.lstrip()[:_DETECTION_CHARACTERS]))
        for language, odds in log_odds.items():
            lowest = _MOST_AGAINST_DEFAULT if language == self._default else _MOST_AGAINST
            chances[language] *= math.exp(_WORDS_WEIGHT * min(max(odds, lowest), _MOST_FOR))
        best = max(chances, key=chances.__getitem__)
        # A headline alone is often a toss-up between a language and its small relatives.
        if chances.get(self._default, 0) >= _DEFAULT_ODDS * chances[best]:
            return self._default
        nearest = max(self._supported, key=lambda language: chances.get(language, 0))
        return nearest if chances.get(nearest, 0) >= _SUPPORTED_ODDS * chances[best] else best


@cache
def _identifier() -> Any:
    # Loaded at the first doubt, as it takes most of a second and about 70 MB.
    from py3langid import langid

    return langid.LanguageIdentifier.from_model_file(langid.MODEL_FILE, norm_probs=True)
