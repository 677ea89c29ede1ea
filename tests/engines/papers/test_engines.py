"""What all four engines must do."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import speedread
from speedread.cli.main import main
from speedread.engines import load_engine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.errors import InputError, ModelError
from speedread.modelfile import read_model
from speedread.text import Tokenizer
from speedread.training.run import train_model
from tests.engines.papers.support import ENGINES, corpus, example, found, tiny_model, training_run
from tests.texts import FIXTURES, any_text

RELEASED = FIXTURES / "models" / "v1"
TEXT = "Tom Lind flew to Cape Town for talks. A spokesman for Bank of Tarn declined to comment."
ENTITIES = [("Tom Lind", "WHO"), ("Cape Town", "WHERE"), ("Bank of Tarn", "FIRM")]

each_engine = pytest.mark.parametrize("engine", ENGINES)


@each_engine
def test_learns_the_users_labels(engine):
    assert found(tiny_model(engine), TEXT) == ENTITIES


@each_engine
def test_types_a_new_name_by_its_context(engine):
    text = "Rain is expected in Quito this week."
    assert found(tiny_model(engine), text) == [("Quito", "WHERE")]


@each_engine
def test_trains_from_the_command_line_with_a_labelled_file_alone(engine, tmp_path):
    records = [{"text": each.tokens.text, "entities": each.spans} for each in corpus()]
    (tmp_path / "train.jsonl").write_text("\n".join(map(json.dumps, records)))
    output = tmp_path / "mine.model"
    arguments = [
        "train",
        str(tmp_path / "train.jsonl"),
        "--engine",
        engine,
        "--output",
        str(output),
    ]
    assert main(arguments) == 0
    assert [(each.text, each.label) for each in speedread.load(output)(TEXT).entities] == ENTITIES


@each_engine
def test_learns_from_taught_text_and_drops_the_teachers_other_labels(engine):
    taught = [example("They like [Vesta|FIRM] a lot. We saw [Mars|PLANET] there.")] * 20
    model = train_model(engine, training_run(taught=taught))
    assert model.labels == ("FIRM", "WHERE", "WHO")
    assert found(model, "They like Vesta a lot.") == [("Vesta", "FIRM")]


@each_engine
@pytest.mark.parametrize("marked", ["[Oslo|A]", "We met [Anna Berg|A] in [Oslo|B]."])
def test_trains_on_a_single_sentence(engine, marked):
    only = example(marked)
    model = train_model(engine, training_run([only]))
    assert {label for _, label in found(model, only.tokens.text)} <= {"A", "B"}


@each_engine
def test_refuses_data_that_it_cannot_learn(engine):
    with pytest.raises(InputError, match="65 labels"):
        train_model(engine, training_run([example(f"See [Oslo|L{n}].") for n in range(65)]))
    with pytest.raises(InputError, match="covers a token"):
        train_model(engine, training_run([example("See [\u200b|A] this.")]))


@each_engine
def test_training_is_repeatable(engine):
    first, second = tiny_model(engine), train_model(engine, training_run())
    assert first.arrays.keys() == second.arrays.keys()
    assert all(np.array_equal(array, second.arrays[name]) for name, array in first.arrays.items())


@each_engine
def test_a_document_is_tagged_alike_alone_and_in_a_batch(engine):
    tagger = load_engine(tiny_model(engine))
    documents = [each.tokens for each in corpus(3)] + [Tokenizer("en")("Berg left. So did Quito")]
    alone = np.concatenate([tagger.spans(TokenBatch([each]))[1] for each in documents])
    assert tagger.spans(TokenBatch(documents))[1] == pytest.approx(alone, abs=1e-5)


@each_engine
def test_entities_are_well_formed_in_any_text(engine):
    tagger = load_engine(read_model(RELEASED / f"{engine}.model"))

    @settings(max_examples=25, deadline=None)
    @given(any_text)
    def check(text):
        entities = tagger.find(Tokenizer("en")(text))
        assert all(text[e.start : e.end] == e.text and 0 <= e.score <= 1 for e in entities)
        assert all(before.end <= after.start for before, after in pairwise(entities))

    check()


def spoilt(array):
    limits = (np.finfo if array.dtype.kind == "f" else np.iinfo)(array.dtype)
    yield from (array[:-1], array[:0], array[..., :-1], array[None], array.astype(np.int8))
    for value in (0, limits.min, limits.max, *[np.nan] * (array.dtype.kind == "f")):
        yield np.full_like(array, value)


def crafted(model):
    for name, array in model.arrays.items():
        yield replace(model, arrays={k: v for k, v in model.arrays.items() if k != name})
        for other in spoilt(array):
            yield replace(model, arrays={**model.arrays, name: other})
    for name in model.settings:
        for value in (None, 7, "x", [], [7], ["x"], ["form:3..-3"], {}, {"local": [7]}):
            yield replace(model, settings={**model.settings, name: value})
    for labels in ((), model.labels[:1], model.labels * 2, model.labels * 1000):
        yield replace(model, labels=labels)


@each_engine
def test_a_crafted_model_is_refused_or_harmless(engine):
    tokens, refused = Tokenizer("en")("Tom Lind flew to Quito."), 0
    for model in crafted(read_model(RELEASED / f"{engine}.model")):
        try:
            tagger = load_engine(model)
        except ModelError:
            refused += 1
        else:
            assert all(0 <= each.score <= 1 for each in tagger.find(tokens))
    assert refused > 50


def test_tagging_imports_nothing_that_only_training_needs():
    script = (
        "import speedread, sys\n"
        "for path in sys.argv[1:]: speedread.load(path)('Tom Lind flew to Oslo.').tokens\n"
        "print([m for m in sys.modules if m in ('sklearn', 'scipy', 'speedread.training')])"
    )
    paths = [RELEASED / f"{engine}.model" for engine in ENGINES]
    assert subprocess.check_output([sys.executable, "-c", script, *paths], text=True) == "[]\n"
