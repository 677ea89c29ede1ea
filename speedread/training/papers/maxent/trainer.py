"""Training the maxent engine."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from speedread.engines.papers.common.arrays import Floats, Ints, Mask
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.linear import Feature
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.maxent.classifier import Classifier, previous_tag, previous_tags
from speedread.engines.papers.maxent.config import Config
from speedread.engines.papers.maxent.features import earlier_tag, token_features
from speedread.engines.papers.maxent.tagger import Extractor
from speedread.engines.papers.sieve.pos import bundled_pos
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.text import Tokenizer, Tokens
from speedread.training.corpus import read_text
from speedread.training.papers.common.design import Design
from speedread.training.papers.common.gold import Gold, folds, model_of
from speedread.training.papers.maxent.induction import induce_dictionaries, write_list
from speedread.training.run import TrainingRun

DEFAULT_CONFIG = Path(__file__).with_name("entities.toml")
_FOLDS = 3


def train(run: TrainingRun, pos: Store | None = None) -> Model:
    """`pos` is a sieve tagger to use in place of the language's bundled one."""
    path = run.config or DEFAULT_CONFIG
    config = read_config(path)
    config = replace(config, iterations=run.epochs or config.iterations)
    gold = Gold.of_run(run)
    store = Store()
    store.note("config", {**config.source, "lists": dict.fromkeys(config.lists)})
    if config.uses_pos:
        (store / "pos").adopt(bundled_pos(run.language) if pos is None else pos)
    induce_dictionaries(store / "dictionaries", gold)
    tokenizer = Tokenizer(run.language)
    for name in config.lists:
        names = _listed_names(path, config.source["lists"][name], tokenizer)
        write_list(store / "dictionaries", name, names)

    batch = gold.batch
    extractor = Extractor(store, len(gold.labels))
    scheme = extractor.scheme
    tags = scheme.encode(gold.spans, len(batch))
    learner = _Learner(config, batch, list(extractor.features(batch)), tags, scheme.size, run.seed)
    if "earlier_tag" in config.document:
        guesses = np.zeros_like(tags)
        for number, held in enumerate(folds(batch, _FOLDS), 1):
            run.report(f"maxent: first guesses for part {number}")
            guesses[held] = learner.guess(held, scheme.penalties)
        learner.design.extend([earlier_tag(batch, scheme.label[guesses])])
    run.report(f"maxent: {config.iterations} passes over {len(batch)} tokens")
    learner.fit(store / "classifier", batch.everywhere)
    return model_of(run, "maxent", store)


def train_pos(config: Config, documents: Sequence[Tokens], tags: Sequence[str]) -> Store:
    """A model for `MaxentPos`, from a tag for each token."""
    batch = TokenBatch(documents)
    names, numbers = np.unique(tags, return_inverse=True)
    store = Store()
    store.note("config", config.source)
    store.note("tags", names.tolist())
    features = list(token_features(batch, config, has_pos=False))
    learner = _Learner(config, batch, features, numbers.astype(np.int32), len(names), seed=0)
    learner.fit(store / "classifier", batch.everywhere)
    return store


def read_config(path: Path) -> Config:
    try:
        return Config.parse(tomllib.loads(path.read_text(encoding="utf-8")))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from error


class _Learner:
    def __init__(
        self,
        config: Config,
        batch: TokenBatch,
        features: list[Feature],
        tags: Ints,
        classes: int,
        seed: int,
    ) -> None:
        self._config, self._batch, self._features = config, batch, features
        self._tags, self._classes = tags, classes
        history = [previous_tag(previous_tags(tags, batch.first, classes))]
        self.design = Design(features + history * config.previous_tag, config.cutoff, seed)

    def fit(self, store: Store, chosen: Mask) -> None:
        passes, dropout = self._config.iterations, self._config.dropout
        weights = self.design.maxent(self._tags, self._classes, chosen, passes, dropout)
        self.design.write(store, weights)

    def guess(self, held: Mask, penalties: tuple[Floats, Floats]) -> Ints:
        """Tag some sentences with a model of the others."""
        store = Store()
        self.fit(store, ~held)
        classifier = Classifier(store, self._classes, penalties)
        scores = classifier.scores(self._batch, self._features)
        return classifier.best_tags(scores[held], self._batch.first[held])


def _listed_names(config: Path, files: object, tokenizer: Tokenizer) -> Iterator[Tokens]:
    if not isinstance(files, list) or not all(isinstance(file, str) for file in files):
        raise InputError(f'{config}: each of "lists" must be a list of file names')
    for file in files:
        yield from map(tokenizer, read_text(config.parent / file).splitlines())
