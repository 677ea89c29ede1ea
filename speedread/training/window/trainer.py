"""`speedread train` for the window engine: from scratch, or on from another model."""

import math
from collections.abc import Collection, Sequence
from importlib.util import find_spec

import numpy as np

from speedread.engines import load_engine
from speedread.engines.window.keytable import shorten, table_items
from speedread.errors import InputError
from speedread.modelfile import Model, with_settings
from speedread.training.example import Example, labels_of
from speedread.training.knowledge import Knowledge
from speedread.training.run import TrainingRun, label_with

_EPOCHS = 16
_BATCH_TOKENS = 2000
# Small corpora get smaller batches and more passes, so that they too get enough steps.
_FEWEST_STEPS = 400
_FEWEST_BATCHES = 20
_MOST_LEARNED_KEYS = 300_000
_KEPT_SETTINGS = ("calibration", "least_score", "split_compounds", "kinds", "agree", "acronyms")


def train(run: TrainingRun) -> Model:
    if find_spec("torch") is None:
        raise InputError(
            "training the window engine needs PyTorch: install the extra, as in "
            "`pip install '.[train]'`, or choose another --engine"
        )
    if run.base and run.base.engine != "window":
        raise InputError(f"the base model {run.base.name!r} is not a window model")
    import torch

    from speedread.training.window import inheriting, quantising
    from speedread.training.window.augmentation import Augmentation
    from speedread.training.window.embedding import Embedding, frequent_keys
    from speedread.training.window.fitting import Schedule, fit
    from speedread.training.window.samples import samples_of, tag_names
    from speedread.training.window.student import Sizes, Student

    torch.manual_seed(run.seed)
    base, kept = run.base, run.base if run.keep_labels else None
    labels = own_labels = labels_of(run.train)
    splits = bool(base and base.settings.get("split_compounds")) or run.split_compounds
    examples = [*run.train, *run.taught]
    if kept:
        labels = tuple(sorted({*own_labels, *kept.labels}))
        examples = _with_labels_of(kept, examples, own_labels)
    if splits:
        examples = [example.with_split_compounds() for example in examples]
    kinds_by_label = _kinds_of(run.train)
    if base and (kept or kinds_by_label):
        kinds_by_label = base.settings.get("kinds", {})
    kinds = [kind for each in kinds_by_label.values() for kind in each]
    samples = samples_of(examples, labels, kinds=kinds)
    knowledge = Knowledge()
    keys = frequent_keys((sample.tokens for sample in samples), 1, knowledge)[:_MOST_LEARNED_KEYS]
    sizes, phrases = Sizes(), knowledge.phrase_table()
    if base:
        inherited, _ = table_items(base.arrays["words"])
        keys = np.concatenate([inherited, keys[~np.isin(shorten(keys), inherited)]])
        sizes, phrases = inheriting.sizes_of(base), base.arrays["phrases"]
    sizes = inheriting.widened(sizes) if kept else sizes
    embedding = Embedding(keys, knowledge, sizes.row, dropout=0.3)
    student = Student(embedding, phrases, len(tag_names(labels)) + len(kinds), sizes, dropout=0.1)
    if base:
        inheriting.start_from(student, base, labels)
    if kept:
        inheriting.protect(student, kept, labels, own_labels)

    tokens = sum(len(sample.tokens) for sample in samples)
    batch_tokens = min(_BATCH_TOKENS, tokens // _FEWEST_BATCHES + 1)
    batches = min(tokens / batch_tokens, len(samples))
    schedule = Schedule(
        samples=lambda number, random: samples,
        rounds=run.epochs or max(_EPOCHS, math.ceil(_FEWEST_STEPS / batches)),
        augmentation=Augmentation(),
        batch_tokens=batch_tokens,
        rate=0.001 if base and not kept else 0.003,
        decay=0 if kept else Schedule.decay,
        seed=run.seed,
    )
    fit(student, schedule, run.report)
    model = quantising.to_model(student, run.name, run.language, labels)
    if kept:
        # The user's labels cannot say how sure the others should be.
        settings = {name: value for name, value in kept.settings.items() if name in _KEPT_SETTINGS}
        return with_settings(model, **settings)
    model = with_settings(model, kinds=kinds_by_label) if kinds else model
    return quantising.calibrated(with_settings(model, split_compounds=splits), run.dev)


def _kinds_of(examples: Sequence[Example]) -> dict[str, list[str]]:
    """Only a teacher's labels have any."""
    pairs = {(span.label, kind) for each in examples for span, kind in each.kinds.items()}
    return {
        label: sorted(kind for owner, kind in pairs if owner == label) for label, _ in sorted(pairs)
    }


def _with_labels_of(
    base: Model, examples: Sequence[Example], own_labels: Collection[str]
) -> list[Example]:
    """Add what the base model finds of the other labels, wherever the examples have no entity."""
    completed = []
    found = label_with(load_engine(base), (example.tokens for example in examples))
    for example, guess in zip(examples, found, strict=True):
        added = [
            span
            for span in guess.spans
            if span.label not in own_labels
            and not any(span.start < own.end and own.start < span.end for own in example.spans)
        ]
        completed.append(Example(example.tokens, sorted([*example.spans, *added])))
    return completed
