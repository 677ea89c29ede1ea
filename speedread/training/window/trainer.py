"""`speedread train` for the window engine: from scratch, or on from another model."""

import math
from importlib.util import find_spec

import numpy as np

from speedread.engines.window.keytable import shorten, table_items
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.training.example import labels_of
from speedread.training.knowledge import Knowledge
from speedread.training.run import TrainingRun

_EPOCHS = 16
_BATCH_TOKENS = 2000
# Small corpora get smaller batches and more passes, so that they too get enough steps.
_FEWEST_STEPS = 400
_FEWEST_BATCHES = 20
_MOST_LEARNED_KEYS = 300_000


def train(run: TrainingRun) -> Model:
    if find_spec("torch") is None:
        raise InputError(
            "training the window engine needs PyTorch: install the extra, as in "
            "`pip install '.[train]'`, or choose another --engine"
        )
    if run.base and run.base.engine != "window":
        raise InputError(f"the base model {run.base.name!r} is not a window model")
    import torch

    from speedread.training.window import quantising
    from speedread.training.window.embedding import Embedding, frequent_keys
    from speedread.training.window.fitting import Schedule, fit
    from speedread.training.window.samples import Augmentation, samples_of, tag_names
    from speedread.training.window.student import Sizes, Student

    torch.manual_seed(run.seed)
    labels = labels_of(run.train)
    splits = bool(run.base and run.base.settings.get("split_compounds"))
    examples = [*run.train, *run.taught]
    if splits:
        examples = [example.with_split_compounds() for example in examples]
    samples = samples_of(examples, labels)
    knowledge = Knowledge()
    keys = frequent_keys((sample.tokens for sample in samples), 1, knowledge)[:_MOST_LEARNED_KEYS]
    sizes, phrases = Sizes(), knowledge.phrase_table()
    if run.base:
        inherited, _ = table_items(run.base.arrays["words"])
        keys = np.concatenate([inherited, keys[~np.isin(shorten(keys), inherited)]])
        sizes, phrases = quantising.sizes_of(run.base), run.base.arrays["phrases"]
    embedding = Embedding(keys, knowledge, sizes.row, dropout=0.3)
    student = Student(embedding, phrases, len(tag_names(labels)), sizes, dropout=0.1)
    if run.base:
        quantising.start_from(student, run.base, labels)

    tokens = sum(len(sample.tokens) for sample in samples)
    batch_tokens = min(_BATCH_TOKENS, tokens // _FEWEST_BATCHES + 1)
    batches = min(tokens / batch_tokens, len(samples))
    schedule = Schedule(
        samples=lambda number, random: samples,
        rounds=run.epochs or max(_EPOCHS, math.ceil(_FEWEST_STEPS / batches)),
        augmentation=Augmentation(),
        batch_tokens=batch_tokens,
        rate=0.001 if run.base else 0.003,
        seed=run.seed,
    )
    fit(student, schedule, run.report)
    model = quantising.to_model(student, run.name, run.language, labels)
    return quantising.calibrated(quantising.with_settings(model, split_compounds=splits), run.dev)
