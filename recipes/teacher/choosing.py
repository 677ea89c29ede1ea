"""Picks the raw text that is most worth a slow teacher's time."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from recipes.corpora.held_out import trainable_articles
from recipes.sources import Data

_PASSAGE_CHARACTERS = 800
_LONGEST_PASSAGE = 3 * _PASSAGE_CHARACTERS
_BREAK = re.compile(r"\n\s*(?=[^\sa-z])(?<=[.”\")]\n)|\n\n+|(?<=[a-z]{4}[.!?])\s+(?=[A-Z“\"])")
_CAPITALISED = re.compile(r"[A-ZÀ-Þ][\w&]+")
# The student weighs all the mentions in an article, so it must see whole ones too.
_LONGEST_SHORT_ARTICLE, _WHOLE_EVERY = 2000, 5
_OPENING_WORTH = 1.6
# Beyond this share of capitalised words, a passage is a table or a list.
_MOST_CAPITALS = 0.55


def passages(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        found = _BREAK.search(text, start + _PASSAGE_CHARACTERS)
        end, after = found.span() if found else (len(text), len(text))
        if end - start <= _LONGEST_PASSAGE:
            yield text[start:end]
        start = after


def choose(data: Data, words: Mapping[str, float]) -> list[str]:
    """So many words from each file, evenly mixed, the best first.

    A passage is worth more if it opens an article, and the rarer its capitalised words are. A
    word that occurs once counts for little, as the student will not meet it again.
    """
    candidates = {file: dict(_candidates(data, file)) for file in words}
    names = {
        passage: _CAPITALISED.findall(passage) for found in candidates.values() for passage in found
    }
    uses = Counter(word for capitalised in names.values() for word in set(capitalised))
    rarities = {word: count**-0.35 if count > 1 else 0.2 for word, count in uses.items()}

    def worth(passage: str, opens: bool) -> float:
        rarity: float = sum(map(rarities.__getitem__, dict.fromkeys(names[passage])))
        is_table = len(names[passage]) > _MOST_CAPITALS * (passage.count(" ") + 1)
        return rarity / (len(passage) + 100) * (0.2 if is_table else _OPENING_WORTH**opens)

    chosen = []
    for file, found in candidates.items():
        taken = 0
        for passage, _ in sorted(found.items(), key=lambda item: -worth(*item)):
            if taken >= words[file]:
                break
            chosen.append((taken / words[file], passage))
            taken += passage.count(" ") + 1
    return [passage for _, passage in sorted(chosen)]


def _candidates(data: Data, file: str) -> Iterator[tuple[str, bool]]:
    for number, text in enumerate(trainable_articles(data, file)):
        whole = len(text) <= _LONGEST_SHORT_ARTICLE or number % _WHOLE_EVERY == 0
        for place, passage in enumerate([text] if whole else passages(text)):
            yield passage, place == 0
