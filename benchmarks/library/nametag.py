"""NameTag 1, a tagger in C++, with a model trained on CoNLL-2003."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ufal import nametag  # type: ignore[import-untyped]

from speedread import Entity
from speedread.text import Tokens


class NameTag:
    def __init__(self, data: Path) -> None:
        path = data / "nametag" / "conll2003-en.ner"
        self._model = nametag.Ner.load(str(path))
        if self._model is None:
            raise FileNotFoundError(f"NameTag cannot load {path}")
        self._tokenizer = self._model.newTokenizer()
        self._forms, self._ranges = nametag.Forms(), nametag.TokenRanges()
        self._found = nametag.NamedEntities()

    def __call__(self, text: str) -> list[Entity]:
        entities = []
        self._tokenizer.setText(text)
        while self._tokenizer.nextSentence(self._forms, self._ranges):
            for label, first, last in self._recognise(self._forms):
                start, final = self._ranges[first].start, self._ranges[last]
                end = final.start + final.length
                entities.append(Entity(text[start:end], label, start, end, 1.0))
        return entities

    def find(self, tokens: Tokens) -> Sequence[Entity]:
        """On given tokens, in place of its own."""
        words, spans = tokens.words(), tokens.spans()
        entities = []
        for shift, stop in tokens.sentence_ranges():
            for label, first, last in self._recognise(nametag.Forms(words[shift:stop])):
                start, end = spans[shift + first][0], spans[shift + last][1]
                entities.append(Entity(tokens.text[start:end], label, start, end, 1.0))
        return entities

    def _recognise(self, forms: Any) -> Iterator[tuple[str, int, int]]:
        self._model.recognize(forms, self._found)
        # Iterating over the wrapped vector would cost an exception for each sentence.
        for i in range(len(self._found)):
            entity = self._found[i]
            yield entity.type, entity.start, entity.start + entity.length - 1
