"""Which words are common ones, from openly licensed text alone."""

import re
from collections import Counter
from pathlib import Path

from speedread.entities._spelling import name_key
from speedread.training.corpus import read_raw_texts, read_text

_WORD = re.compile(r"(?<![\w.@/-])[^\W\d_]+(?![\w@/-]|\.\w)")
_LEAST_USES = 2


def common_words(data: Path) -> set[int]:
    """The keys of the words that are written in lower case in any of our languages."""
    counts: Counter[str] = Counter()
    for text in read_raw_texts(data / "raw-current-events" / "days.jsonl.xz"):
        counts.update(_WORD.findall(text))
    lines = read_text(data / "few-nerd" / "part.conll.xz").splitlines()
    counts.update(line.partition("\t")[0] for line in lines)
    for path in sorted((data / "ntrex").glob("??.txt")):
        # These texts are short, so one use is enough.
        counts.update(2 * _WORD.findall(read_text(path)))
    return {
        name_key(word)
        for word, count in counts.items()
        if count >= _LEAST_USES and word.isalpha() and word.islower()
        if 50 * count > counts[word.capitalize()]
    }
