"""The articles that no rule and no name was written from."""

from functools import cache
from pathlib import Path

from speedread.training.corpus import json_records, read_text

EVERY_NTH = 5  # Of each file but that of 2024, which is all unseen.
MOST_OF_A_FILE = 400  # Two of the world's files are far larger than the rest.


@cache
def _records(data: Path, corpus: str) -> list[str]:
    return read_text(data / f"{corpus}.jsonl.xz").rstrip("\n").split("\n")


def article(data: Path, corpus: str, number: int) -> str:
    ((_, record),) = json_records(data / corpus, _records(data, corpus)[number])
    return "\n\n".join(record[name] for name in ("title", "text") if record.get(name))


def unseen(data: Path, name: str) -> list[tuple[str, int]]:
    """Each article's corpus and number: of `world`, `2024`, or a language's code."""
    if name == "2024":
        corpus = "raw-realtimeqa/2024"
        return [(corpus, number) for number in range(0, len(_records(data, corpus)), 3)]
    folder = data / ("raw-world" if name == "world" else f"news-{name}")
    found = []
    for path in sorted(folder.glob("*.jsonl.xz")):
        corpus = f"{folder.name}/{path.name.removesuffix('.jsonl.xz')}"
        numbers = range(0, len(_records(data, corpus)), EVERY_NTH)
        found += [(corpus, number) for number in numbers[:: -(len(numbers) // -MOST_OF_A_FILE)]]
    return found
