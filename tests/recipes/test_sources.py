from dataclasses import replace

import pytest

from benchmarks.markdown import with_sections
from recipes.labelled import read_labelled
from recipes.manual import PAGE, tables
from recipes.news import raw_files
from recipes.sources import MODELS, SOURCES, gather_sources, sources_of
from speedread import InputError
from speedread.catalog import locate
from speedread.modelfile import read_model


def test_a_research_source_is_refused_for_the_open_model():
    conll = next(source for source in SOURCES if source.paths == "conll2003-en")
    with pytest.raises(InputError, match="en-open may not learn from CoNLL-2003"):
        sources_of("en-open", (replace(conll, models=("en", "en-open")),))


def test_the_open_recipe_can_reach_only_open_text_and_labels(data_dir, tmp_path):
    gather_sources("en", data_dir, tmp_path)
    data = gather_sources("en-open", data_dir, tmp_path)
    folders = {file.partition("/")[0] for file in raw_files(data, "en")}
    assert folders == {"raw-current-events", "raw-wikinews", "ntrex"}
    lists = {path.name for path in data.glob("gazetteers/*")}
    assert lists == {"first-names", "geonames", "names-by-country"}
    assert not (data / "conll2003-en").exists()
    assert read_labelled(data, "open-dev", "en")
    with pytest.raises(FileNotFoundError):
        read_labelled(data, "en-dev", "en")


def test_a_missing_corpus_is_named(tmp_path):
    with pytest.raises(InputError, match="has no conll2002-es"):
        gather_sources("es", tmp_path, tmp_path / "links")


@pytest.mark.parametrize("name", MODELS)
def test_a_card_lists_its_models_sources(name):
    terms = {source.credit: source.terms for source in sources_of(name)}
    assert read_model(locate(name)).card["data"] == terms


def test_the_manual_shows_the_bundled_models_figures():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_sections(page, tables()), "run python -m recipes.manual"
