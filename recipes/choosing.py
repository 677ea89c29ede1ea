"""Picks the raw text that is most worth a slow teacher's time."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from recipes.labelled import trainable_articles

_PASSAGE_CHARACTERS = 800
_LONGEST_PASSAGE = 3 * _PASSAGE_CHARACTERS
_BREAK = re.compile(r"\n\s*(?=[^\sa-z])(?<=[.”\")]\n)|\n\n+|(?<=[a-z]{4}[.!?])\s+(?=[A-Z“\"])")
_CAPITALISED = re.compile(r"[A-Z][\w&]+")
_OPENING_WORTH = 1.6
# Beyond this share of capitalised words, a passage is a table or a list.
_MOST_CAPITALS = 0.5


def passages(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        found = _BREAK.search(text, start + _PASSAGE_CHARACTERS)
        end, after = found.span() if found else (len(text), len(text))
        if end - start <= _LONGEST_PASSAGE:
            yield text[start:end]
        start = after


def choose(data: Path, words: Mapping[str, float], shards: int) -> list[list[str]]:
    """So many words from each file, in shards of one mixture, the best first.

    A passage is worth more if it opens an article, and the rarer its capitalised words are. A
    word that occurs once counts for little, as the student will not meet it again.
    """
    candidates = {
        file: {
            passage: number == 0
            for text in trainable_articles(data, file)
            for number, passage in enumerate(passages(text))
        }
        for file in words
    }
    uses = Counter(
        word
        for found in candidates.values()
        for passage in found
        for word in set(_CAPITALISED.findall(passage))
    )

    def worth(passage: str, opens: bool) -> float:
        capitalised = _CAPITALISED.findall(passage)
        rarity: float = sum(
            uses[word] ** -0.35 if uses[word] > 1 else 0.2 for word in dict.fromkeys(capitalised)
        )
        is_table = len(capitalised) > _MOST_CAPITALS * len(passage.split())
        return rarity / (len(passage) + 100) * (0.2 if is_table else _OPENING_WORTH**opens)

    chosen: list[list[str]] = [[] for _ in range(shards)]
    for file, found in candidates.items():
        taken = 0
        for passage, _ in sorted(found.items(), key=lambda item: -worth(*item)):
            if taken >= words[file]:
                break
            chosen[int(shards * taken / words[file])].append(passage)
            taken += len(passage.split())
    return chosen
