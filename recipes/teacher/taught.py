"""Raw news as the second reading labels it, and the stage's file that keeps it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import orjson
from numpy.typing import NDArray

from recipes.corpora.gold import as_samples
from recipes.scheme import TAGS
from speedread._entity import Entity
from speedread.careful.encoder import Encoder
from speedread.careful.reading import Care, SecondReading, first_reading
from speedread.engines import CacheStats
from speedread.engines.definitions import apply_definitions
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.text import Tokenizer, Tokens, split_compounds
from speedread.training.example import Example
from speedread.training.window.samples import CERTAIN, Sample

# A name that the teacher has read this often, each time sure and alike, is not read again.
_READINGS, _SURE = 2, 0.8
_LEAST_SCORE = 0.35
# With no teacher to ask, a sentence that holds an entity below this is not learned from.
_UNUSABLE = 0.6


class _Remembering:
    """The first reading, which takes the teacher's word on the names that it has often read."""

    def __init__(self, model: Model) -> None:
        self._engine = first_reading(model)
        self.verdicts: dict[str, list[Entity]] = defaultdict(list)

    def find(self, tokens: Tokens) -> list[Entity]:
        return list(map(self._settled, self._engine.find(tokens)))

    def cache_stats(self) -> CacheStats:
        return self._engine.cache_stats()

    def _settled(self, entity: Entity) -> Entity:
        verdicts = self.verdicts.get(entity.text, [])
        if entity.score >= _SURE or len(verdicts) < _READINGS:
            return entity
        label, kind = verdicts[0].label, verdicts[0].kind
        if any(each.label != label or each.score < _SURE for each in verdicts):
            return entity
        return Entity(entity.text, label, entity.start, entity.end, _SURE, kind=kind)


class Labeller:
    def __init__(self, first_reader: Model, care: Care, encoder: Encoder) -> None:
        self._tokenize = Tokenizer(first_reader.language)
        self._first = _Remembering(first_reader)
        self._second = SecondReading(self._first, care, encoder, _LEAST_SCORE)

    def write(
        self, texts: Sequence[str], reread: int, report: Callable[[str], None], path: Path
    ) -> None:
        """The teacher reads `reread` tokens. Of the texts that are left, the sure part is kept."""
        documents = [tokens for tokens in map(self._tokenize, texts) if len(tokens)]
        rows, careful = [], 0
        for tokens in documents:
            targets, cost = self._read_twice(tokens) if reread > 0 else (self._read(tokens), 0)
            rows.append(targets)
            careful += len(tokens) * (reread > 0)
            reread -= cost
        report(f"{sum(map(len, rows)):,} tokens, {careful:,} of them with the teacher at hand")
        kept = orjson.dumps([tokens.text for tokens in documents])
        np.savez_compressed(path, texts=np.frombuffer(kept, np.uint8), targets=np.concatenate(rows))

    def _read_twice(self, tokens: Tokens) -> tuple[NDArray[np.uint8], int]:
        entities, read, chances = self._second.read(tokens)
        (sample,) = as_samples([Example.from_entities(tokens, entities)])
        spans = sample.tokens.spans()
        starts = {spans[token][0] for token in read}
        for entity in entities:
            if entity.start in starts:
                self._first.verdicts[entity.text].append(entity)
        # The teacher's doubts are worth passing on, but the decoded tags keep the lead.
        sample.targets[read] = np.rint(0.55 * sample.targets[read] + 0.45 * CERTAIN * chances)
        return np.hstack([sample.targets, sample.kinds]), len(read)

    def _read(self, tokens: Tokens) -> NDArray[np.uint8]:
        entities = apply_definitions(tokens.text, self._first.find(tokens))
        (sample,) = as_samples([Example.from_entities(tokens, entities)])
        targets = np.hstack([sample.targets, sample.kinds])
        if doubts := [each.start for each in entities if each.score < _UNUSABLE]:
            spans = sample.tokens.spans()
            for first, stop in sample.tokens.sentence_ranges():
                if any(spans[first][0] <= start < spans[stop - 1][1] for start in doubts):
                    targets[first:stop] = 0
        return targets


def read_taught(path: Path, language: str) -> list[Sample]:
    with np.load(path) as saved:
        texts, targets = orjson.loads(saved["texts"].tobytes()), saved["targets"]
    documents = list(map(split_compounds, map(Tokenizer(language), texts)))
    edges = np.cumsum([len(tokens) for tokens in documents])
    if edges[-1] != len(targets):
        raise InputError(f"the tokenizer has changed: delete {path.parent}")
    samples = (
        _labelled_part(Sample(tokens, rows[:, : len(TAGS)], rows[:, len(TAGS) :]))
        for tokens, rows in zip(documents, np.split(targets, edges[:-1]), strict=True)
    )
    return [sample for sample in samples if len(sample.tokens)]


def _labelled_part(sample: Sample) -> Sample:
    labelled = sample.targets.max(1) > 0
    if labelled.all():
        return sample
    sentences = zip(sample.tokens.sentences(), sample.tokens.sentence_ranges(), strict=True)
    kept = [words for words, (first, _) in sentences if labelled[first]]
    return sample.reworded(kept, np.flatnonzero(labelled).tolist())
