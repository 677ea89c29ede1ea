"""`speedread train` for the window engine: from scratch, or on from another model."""

import math
from importlib.util import find_spec

import numpy as np

from speedread.engines.window.keytable import shorten, table_items
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.training.example import labels_of
from speedread.training.job import Job
from speedread.training.knowledge import Knowledge

_EPOCHS = 16
_BATCH_TOKENS = 2000
# Small corpora get smaller batches and more passes, so that they too get enough steps.
_FEWEST_STEPS = 400
_FEWEST_BATCHES = 20
_MOST_LEARNED_KEYS = 300_000


def train(job: Job) -> Model:
    if find_spec("torch") is None:
        raise InputError(
            "training the window engine needs PyTorch: install the extra, as in "
            "`pip install '.[train]'`, or choose another --engine"
        )
    if job.base and job.base.engine != "window":
        raise InputError(f"the base model {job.base.name!r} is not a window model")
    import torch

    from speedread.training.window import quantising
    from speedread.training.window.embedding import Embedding, frequent_keys
    from speedread.training.window.fitting import Course, fit
    from speedread.training.window.lessons import Variety, lessons_of, tag_names
    from speedread.training.window.student import Sizes, Student

    torch.manual_seed(job.seed)
    labels = labels_of(job.train)
    splits = bool(job.base and job.base.settings.get("split_compounds"))
    examples = [*job.train, *job.taught]
    if splits:
        examples = [example.with_split_compounds() for example in examples]
    lessons = lessons_of(examples, labels)
    knowledge = Knowledge()
    keys = frequent_keys((lesson.tokens for lesson in lessons), 1, knowledge)[:_MOST_LEARNED_KEYS]
    sizes, phrases = Sizes(), knowledge.phrase_table()
    if job.base:
        inherited, _ = table_items(job.base.arrays["words"])
        keys = np.concatenate([inherited, keys[~np.isin(shorten(keys), inherited)]])
        sizes, phrases = quantising.sizes_of(job.base), job.base.arrays["phrases"]
    embedding = Embedding(keys, knowledge, sizes.row, dropout=0.3)
    student = Student(embedding, phrases, len(tag_names(labels)), sizes, dropout=0.1)
    if job.base:
        quantising.start_from(student, job.base, labels)

    tokens = sum(len(lesson.tokens) for lesson in lessons)
    batch_tokens = min(_BATCH_TOKENS, tokens // _FEWEST_BATCHES + 1)
    batches = min(tokens / batch_tokens, len(lessons))
    course = Course(
        lessons=lambda number, random: lessons,
        rounds=job.epochs or max(_EPOCHS, math.ceil(_FEWEST_STEPS / batches)),
        variety=Variety(),
        batch_tokens=batch_tokens,
        rate=0.001 if job.base else 0.003,
        seed=job.seed,
    )
    fit(student, course, job.report)
    model = quantising.to_model(student, job.name, job.language, labels)
    return quantising.calibrated(quantising.with_settings(model, split_compounds=splits), job.dev)
