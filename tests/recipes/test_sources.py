import re
from dataclasses import replace

import pytest

from benchmarks.markdown import with_sections
from recipes import notice
from recipes.augment.forms import Forms
from recipes.corpora.labelled import read_labelled, read_names
from recipes.corpora.news import raw_files
from recipes.lexicon.open_names import is_held
from recipes.manual import PAGE, tables
from recipes.settings import MODELS
from recipes.sources import SOURCES, Data, sources_of
from speedread import InputError
from speedread.catalog import locate
from speedread.modelfile import read_model
from tests.surface.facts import PROJECT


def test_a_research_source_is_refused_for_the_open_model():
    conll = next(source for source in SOURCES if source.folders == ["conll2003-en"])
    with pytest.raises(InputError, match="en-open may not learn from CoNLL-2003"):
        sources_of("en-open", (replace(conll, models=("en", "en-open")),))


def test_the_open_recipe_can_reach_only_open_text_and_labels(data_dir):
    data = Data(data_dir, "en-open")
    folders = {file.partition("/")[0] for file in raw_files(data, "en")}
    assert folders == {"raw-current-events", "raw-wikinews", "ntrex"}
    lists = {file.split("/")[1] for file in data.files("gazetteers/*")}
    assert lists == {"first-names", "geonames", "names-by-country"}
    assert read_labelled(data, "open-dev", "en")
    with pytest.raises(InputError, match="en-open may not learn from conll2003-en"):
        data / "conll2003-en/train.conll.xz"
    for file in ("en-train.jsonl", "en-names.tsv", "world-names.tsv"):
        with pytest.raises(InputError, match=f"en-open may not learn from corpora/labels/{file}"):
            data.own(f"corpora/labels/{file}")


def test_the_open_model_gets_only_names_that_an_open_source_holds(data_dir):
    data = Data(data_dir, "en-open")
    in_templates = [name for names in Forms(data, "en")._names.values() for name in names]
    assert [n for n in [*read_names(data, "en"), *in_templates] if not is_held(data, n.text)] == []
    assert not all(is_held(data, name.text) for name in read_names(Data(data_dir, "en"), "en"))


def test_a_missing_corpus_is_named(tmp_path):
    with pytest.raises(InputError, match="has no conll2002-es"):
        Data(tmp_path, "es") / "conll2002-es/train.conll.xz"


@pytest.mark.parametrize("name", MODELS)
def test_a_card_lists_its_models_sources(name):
    terms = {source.credit: source.terms for source in sources_of(name)}
    assert read_model(locate(name)).card["data"] == terms


def test_the_manual_shows_the_bundled_models_figures():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_sections(page, tables()), "run python -m recipes.manual"


def test_the_notice_is_current_and_says_where_each_corpus_is():
    assert notice.PATH.read_text(encoding="utf-8") == notice.notice(), (
        "run python -m recipes.notice"
    )
    assert [s.credit for s in SOURCES if s.folders and not (s.repositories or s.address)] == []


def test_the_metadata_names_every_licence():
    stated = {s.terms.replace(" ", "-") for s in SOURCES if re.match("CC|PDDL|BSD", s.terms)}
    terms = (stated | notice.table_terms()) - {"Public domain"}
    assert terms | {"LicenseRef-Research-Only"} == set(PROJECT["license"].split(" AND "))
