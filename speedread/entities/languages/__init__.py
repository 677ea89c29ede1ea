"""The words that the rules for names, links and subjects know. `default.toml` explains them."""

import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

# The fields of work. Tables that users store hold them as bits, so their order is fixed.
FIELDS = (
    *("politics", "law", "military", "business", "science", "writing", "screen", "music", "arts"),
    *("religion", "football", "cricket", "sport", "ordinary"),
)


@cache
def _files() -> list[dict[str, dict[str, str]]]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


def words_of(section: str) -> dict[str, list[str]]:
    """The entries of each list in a section, from all languages: any news has foreign names."""
    words: defaultdict[str, list[str]] = defaultdict(list)
    for file in _files():
        for name, entries in file.get(section, {}).items():
            parts = entries.split("\n" if section == "same" else ",")
            words[name] += filter(None, map(str.strip, parts))
    return dict(words)
