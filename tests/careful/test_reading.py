"""The second reading with the real encoders, which the first run downloads."""

import json
import os
import pickle
from importlib.util import find_spec

import pytest
from hypothesis import given, settings

import speedread
from recipes.corpora.gold import read_gold
from recipes.settings import MODELS
from recipes.sources import Data
from speedread import InputError, careful
from speedread.catalog import locate
from speedread.cli.main import main
from speedread.modelfile import read_model, with_settings
from speedread.text import Tokenizer
from speedread.training.scoring import evaluate
from tests.test_bundled_models import SAMPLES
from tests.texts import ARTICLE, any_text

needs_extra = pytest.mark.skipif(
    not find_spec("onnxruntime") and not os.environ.get("CI"), reason="needs the careful extra"
)


def reader(name, **care):
    model = read_model(locate(name))
    care = model.settings["careful"] | care
    return careful.load_second_reading(with_settings(model, careful=care))


@pytest.fixture(scope="module")
def doubter():
    return reader("en", threshold=1.1)


def test_without_its_packages_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(careful, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install '\.\[careful\]'"):
        speedread.load(careful=True)


def test_a_model_with_no_teacher_is_refused():
    with pytest.raises(InputError, match="has no second reading"):
        speedread.load("en-sieve", careful=True)


def test_the_open_model_has_an_open_adapter():
    model = read_model(locate("en-open"))
    adapter = read_model(careful.folders.adapter_path(model.settings["careful"]["adapter"]))
    assert adapter.card["data"] == model.card["data"]


@needs_extra
@pytest.mark.parametrize("name", MODELS)
def test_the_teacher_alone_reads_each_language(name):
    teacher, language = reader(name, threshold=1.1, trust=0, inertia=0), MODELS[name].language
    entities = teacher.find(Tokenizer(language)(SAMPLES[language]))
    assert [entity.label for entity in entities] == ["PER", "LOC"]
    assert teacher.stats()[:2] == (1, 1)


@needs_extra
def test_it_makes_fewer_errors_than_the_fast_reading(data_dir):
    examples = read_gold(Data(data_dir), "world-dev", MODELS["en"])[::3]
    fast, twice = speedread.load(), speedread.load(careful=True)
    once_f1, twice_f1 = (
        evaluate(lambda tokens, nlp=nlp: nlp(tokens.text).entities, examples).score().f1
        for nlp in (fast, twice)
    )
    assert 100 - twice_f1 < 0.9 * (100 - once_f1)
    stats = twice.reading_stats()
    assert 0 < stats.reread < stats.sentences / 2


@needs_extra
@settings(max_examples=25, deadline=None)
@given(text=any_text)
def test_entities_are_sound_on_any_text(doubter, text):
    end = 0
    for entity in doubter.find(Tokenizer("en")(text)):
        assert end <= entity.start < entity.end
        assert entity.text == text[entity.start : entity.end] == entity.text.strip()
        assert "\n\n" not in entity.text
        assert 0 < entity.score <= 1
        assert (entity.kind is not None) == (entity.label == "MISC")
        end = entity.end


@needs_extra
def test_a_result_depends_on_the_text_alone(doubter):
    texts = list(map(Tokenizer("en"), ARTICLE.split("\n\n")[:4]))
    assert list(map(doubter.find, texts)) == list(map(doubter.find, texts[::-1]))[::-1]


@needs_extra
@pytest.mark.parametrize("joint", [" said so. ", ", ", " "])
def test_the_work_on_one_article_is_bounded(doubter, monkeypatch, joint):
    monkeypatch.setattr("speedread.careful.reading.MOST_TOKENS_READ", 100)
    names = (f"Z{a}r{b}n K{c}lov" for a in "aeiou" for b in "aeiou" for c in "aeiou" * 40)
    assert len(doubter.read(Tokenizer("en")(joint.join(names))).tokens) <= 150


@needs_extra
def test_lists_links_and_full_names_work_as_ever(tmp_path):
    (tmp_path / "list.csv").write_text("text,label\nZorvath,DRUG\n")
    nlp = speedread.load(careful=True, link=True, entities=tmp_path / "list.csv")
    doc = pickle.loads(pickle.dumps(nlp))("Tariq Olumba took Zorvath in Kenya. Olumba is well.")
    assert [(each.name, each.label) for each in doc.entities] == [
        ("Tariq Olumba", "PER"),
        ("Zorvath", "DRUG"),
        ("Kenya", "LOC"),
        ("Tariq Olumba", "PER"),
    ]
    assert doc.entities[2].id.startswith("geonames:")


@needs_extra
def test_it_teaches_a_model_from_raw_text_alone(tmp_path, capsys):
    pytest.importorskip("torch")
    people = ["Ann Lee", "Omar Haddad", "Ngozi Eze", "Li Wei"]
    texts = [f"{a} met French envoys in {b}." for a in people for b in ["Oslo", "Lima", "Accra"]]
    (tmp_path / "raw.jsonl").write_text("".join(json.dumps({"text": t}) + "\n" for t in texts))
    flags = ["--teacher", "en", "--careful", "--raw", str(tmp_path / "raw.jsonl"), "--epochs", "20"]
    assert main(["train", *flags, "--output", str(tmp_path / "mine.model")]) == 0
    entities = speedread.load(tmp_path / "mine.model")(texts[0]).entities
    assert [(each.label, each.kind) for each in entities] == [
        ("PER", None),
        ("MISC", "group"),
        ("LOC", None),
    ]
