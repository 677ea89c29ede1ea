"""A user's own list of names, which beats the model."""

import os
import unicodedata
from collections.abc import Iterator, Sequence

from speedread._entity import Entity
from speedread.entities.lists._matcher import Matcher
from speedread.entities.lists.files import SUPPRESS, Entry, read_entries
from speedread.errors import InputError
from speedread.text import Tokenizer, Tokens, split_compounds


class EntityList:
    """Finds the listed names in a text. `labels` are those that its matches can have."""

    def __init__(
        self,
        entries: Sequence[Entry],
        tokenizer: Tokenizer,
        source: str,
        usual_kind: str | None = None,
    ) -> None:
        self.labels = tuple(sorted({entry.label for entry in entries} - {SUPPRESS}))
        self._matcher = Matcher(len(entries), usual_kind)
        # The fullest entries go first, so that a repeat without a name or an id does not hide it.
        entries = sorted(entries, key=lambda entry: (entry.name is None, entry.id is None))
        phrases: dict[int, Entry] = {}
        for entry in entries:
            tokens = split_compounds(tokenizer(entry.text))
            if not tokens:
                raise InputError(f"{source}, line {entry.line}: the text has nothing visible")
            kept = phrases.setdefault(self._add(entry, tokens, 0, len(tokens)), entry)
            if column := _disagreement(kept, entry):
                first, second = sorted((kept.line, entry.line))
                raise InputError(
                    f"{source}, line {second}: {entry.text!r} is also on line {first}, with "
                    f"another {column}; keep one of them"
                )
        for entry in phrases.values():
            for spelling in _other_spellings(entry.text, tokenizer):
                self._add(entry, *spelling)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        tokenizer: Tokenizer,
        *,
        with_ids: bool = False,
        usual_kind: str | None = None,
    ) -> "EntityList":
        """Read a CSV or JSON Lines file of `text`, `label`, and perhaps `name` and `id`."""
        return cls(read_entries(path, with_ids=with_ids), tokenizer, os.fspath(path), usual_kind)

    def apply(self, tokens: Tokens, entities: list[Entity]) -> list[Entity]:
        """The list's matches, and those of the sorted `entities` that no match overlaps."""
        return self._matcher.apply(split_compounds(tokens), entities)

    def _add(self, entry: Entry, tokens: Tokens, first: int, stop: int) -> int:
        label = None if entry.label == SUPPRESS else entry.label
        return self._matcher.add(tokens, first, stop, label, entry.name, entry.id)


def _disagreement(kept: Entry, repeat: Entry) -> str | None:
    """The column in which a repeat of a text says something else."""
    if repeat.label != kept.label:
        return "label"
    if repeat.name not in (None, kept.name):
        return "name"
    return None if repeat.id in (None, kept.id) else "id"


def _other_spellings(text: str, tokenizer: Tokenizer) -> Iterator[tuple[Tokens, int, int]]:
    """Other tokens that the same name may have in an article, and their range."""
    # Within a sentence an abbreviation or an initial takes the stop after it: "Norvex Inc.".
    tokens = split_compounds(tokenizer(f", {text.removesuffix('.')}. Z"))
    start, end = tokens.spans()[-2]
    if end - start > 1 and tokens.text[end - 2] != ".":
        yield tokens, 1, len(tokens) - 1
    if not text.isascii():
        for spelling in {unicodedata.normalize(form, text) for form in ("NFC", "NFD")} - {text}:
            tokens = split_compounds(tokenizer(spelling))
            yield tokens, 0, len(tokens)
