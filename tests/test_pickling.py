import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import speedread
from speedread.articles import Annotator, AnnotatorOptions
from speedread.catalog import locate
from speedread.modelfile import read_model
from tests.texts import ARTICLE

MESSAGE = b'{"id": "a", "text": "Zentra grew in Japan."}'


def copy(value):
    return pickle.loads(pickle.dumps(value))


def write_list(folder, label):
    (folder / "names.csv").write_text(f"text,label\nZentra,{label}\n")


def test_a_tagger_pickles_as_its_arguments_and_is_loaded_once():
    nlp = speedread.load("de", labels=(label for label in ["LOC"]), min_score=0.5)
    assert len(pickle.dumps(nlp)) < 1000
    assert copy(nlp) is copy(nlp) is copy(copy(nlp))
    assert copy(nlp).labels == ("LOC",)
    assert copy(nlp)(ARTICLE).entities == nlp(ARTICLE).entities
    assert copy(speedread.load("de")) is not copy(nlp)


def test_an_annotator_pickles_as_its_options_and_is_made_once():
    annotator = Annotator(AnnotatorOptions(include_text=False, labels=["LOC"]))
    assert copy(annotator) is copy(annotator)
    assert copy(annotator).annotate(MESSAGE).payload == annotator.annotate(MESSAGE).payload


@pytest.mark.parametrize("text", [ARTICLE, "", "Half \ud83d an emoji"], ids=len)
def test_a_doc_keeps_all_that_it_holds(text):
    doc = speedread.load(link=True)(text)
    copied = copy(doc)
    for name in ("text", "entities", "token_count", "tokens", "sentences", "subjects", "values"):
        assert getattr(copied, name) == getattr(doc, name)


def test_another_process_tags_and_sends_back_the_doc():
    nlp = speedread.load("de")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert pool.submit(nlp, ARTICLE).result().entities == nlp(ARTICLE).entities


def test_a_list_is_found_from_any_folder_and_read_again_once_changed(tmp_path, monkeypatch):
    here, there = tmp_path / "here", tmp_path / "there"
    for folder, label in ((here, "HERE"), (there, "THERE")):
        folder.mkdir()
        write_list(folder, label)
    monkeypatch.chdir(here)
    pickled = pickle.dumps(speedread.load("de", entities="names.csv"))
    monkeypatch.chdir(there)
    assert "HERE" in pickle.loads(pickled).labels
    write_list(here, "CHANGED")
    assert "CHANGED" in pickle.loads(pickled).labels
    (here / "names.csv").unlink()
    assert "THERE" in pickle.loads(pickled).labels
    (there / "names.csv").unlink()
    with pytest.raises(speedread.InputError, match=r"names\.csv"):
        pickle.loads(pickled)


def test_a_tagger_with_no_file_says_why_it_cannot_be_pickled():
    with pytest.raises(TypeError, match=r"speedread\.load"):
        pickle.dumps(speedread.Tagger(read_model(locate("de"))))
