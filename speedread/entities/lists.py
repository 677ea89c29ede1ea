"""A user's own list of names, which beats the model."""

import os
import unicodedata
from collections.abc import Iterator, Sequence

from speedread._entity import Entity
from speedread.entities._matcher import Matcher
from speedread.entities.list_files import SUPPRESS, Entry, read_entries
from speedread.errors import InputError
from speedread.text import Tokenizer, Tokens


class EntityList:
    """Finds the listed names in a text. `labels` are those that its matches can have."""

    def __init__(self, entries: Sequence[Entry], tokenizer: Tokenizer, source: str) -> None:
        self.labels = tuple(sorted({entry.label for entry in entries} - {SUPPRESS}))
        self._matcher = Matcher(len(entries))
        # Entries with a name go first, so that a repeat without one does not hide it.
        entries = sorted(entries, key=lambda entry: entry.name is None)
        phrases: dict[int, Entry] = {}
        for entry in entries:
            tokens = tokenizer(entry.text)
            if not tokens:
                raise InputError(f"{source}, line {entry.line}: the text has nothing visible")
            kept = phrases.setdefault(self._add(entry, tokens, 0, len(tokens)), entry)
            if kept.label != entry.label or entry.name not in (None, kept.name):
                first, second = sorted((kept.line, entry.line))
                raise InputError(
                    f"{source}, line {second}: {entry.text!r} is also on line {first}, with "
                    f"another {'name' if kept.label == entry.label else 'label'}; keep one of them"
                )
        for entry in phrases.values():
            for spelling in _other_spellings(entry.text, tokenizer):
                self._add(entry, *spelling)

    @classmethod
    def read(cls, path: str | os.PathLike[str], tokenizer: Tokenizer) -> "EntityList":
        """Read a CSV or JSON Lines file of `text`, `label` and optional `name`."""
        return cls(read_entries(path), tokenizer, os.fspath(path))

    def apply(self, tokens: Tokens, entities: list[Entity]) -> list[Entity]:
        """The list's matches, and those of the sorted `entities` that no match overlaps."""
        return self._matcher.apply(tokens, entities)

    def _add(self, entry: Entry, tokens: Tokens, first: int, stop: int) -> int:
        label = None if entry.label == SUPPRESS else entry.label
        return self._matcher.add(tokens, first, stop, label, entry.name)


def _other_spellings(text: str, tokenizer: Tokenizer) -> Iterator[tuple[Tokens, int, int]]:
    """Other tokens that the same name may have in an article, and their range."""
    # Within a sentence an abbreviation or an initial takes the stop after it: "Norvex Inc.".
    tokens = tokenizer(f", {text.removesuffix('.')}. Z")
    start, end = tokens.spans()[-2]
    if end - start > 1 and tokens.text[end - 2] != ".":
        yield tokens, 1, len(tokens) - 1
    if not text.isascii():
        for spelling in {unicodedata.normalize(form, text) for form in ("NFC", "NFD")} - {text}:
            tokens = tokenizer(spelling)
            yield tokens, 0, len(tokens)
