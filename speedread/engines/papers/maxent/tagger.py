"""The maxent engine's taggers: of entities, and of parts of speech."""

from collections.abc import Iterator

import numpy as np

from speedread.engines.papers.common.arrays import Array, Ints
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.engine import BatchEngine
from speedread.engines.papers.common.linear import Feature
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Scheme, Spans
from speedread.engines.papers.maxent.classifier import Classifier
from speedread.engines.papers.maxent.config import Config
from speedread.engines.papers.maxent.dictionaries import Dictionaries
from speedread.engines.papers.maxent.features import earlier_tag, entity_features, token_features
from speedread.engines.papers.sieve.pos import SievePos
from speedread.modelfile import Model


class Extractor:
    """All of an entity model but its weights. Training and tagging both get features here."""

    def __init__(self, store: Store, labels: int) -> None:
        self.config = Config.parse(store.setting("config", dict))
        self.scheme = Scheme(labels, "BIEU" if self.config.refine else "BI")
        self._dictionaries = Dictionaries(store / "dictionaries", labels, self.config.lists)
        self._pos = SievePos(store / "pos") if store / "pos" else None

    def features(self, batch: TokenBatch) -> Iterator[Feature]:
        if self._pos:
            self._pos.annotate(batch)
        yield from token_features(batch, self.config, has_pos=self._pos is not None)
        yield from entity_features(batch, self.config, self._dictionaries)


class MaxentEngine(BatchEngine):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._extractor = Extractor(self.store, len(self.labels))
        self._scheme = self._extractor.scheme
        self._classifier = Classifier(
            self.store / "classifier", self._scheme.size, self._scheme.penalties
        )

    def spans(self, batch: TokenBatch) -> tuple[Spans, Array]:
        classifier = self._classifier
        scores = classifier.scores(batch, self._extractor.features(batch))
        tags = classifier.best_tags(scores, batch.first)
        if "earlier_tag" in self._extractor.config.document:
            scores += classifier.scores(batch, [earlier_tag(batch, self._scheme.label[tags])])
            tags = classifier.best_tags(scores, batch.first)
        spans = self._scheme.decode(tags, batch.first)
        probabilities = classifier.probabilities(scores, tags, batch.first)
        return spans, spans.reduce(np.minimum, probabilities[spans.tokens()])


class MaxentPos:
    """The slow tagger of parts of speech, from which the sieves' dictionaries are counted."""

    def __init__(self, store: Store) -> None:
        self.names = store.strings("tags")
        self._config = Config.parse(store.setting("config", dict))
        self._classifier = Classifier(store / "classifier", len(self.names))

    def tags(self, batch: TokenBatch) -> Ints:
        scores = self._classifier.scores(batch, token_features(batch, self._config, has_pos=False))
        return self._classifier.best_tags(scores, batch.first)
