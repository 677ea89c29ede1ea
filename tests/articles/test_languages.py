"""Which model an article goes to: by what it states, and by its words."""

import dataclasses
import json
import tempfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import speedread
from speedread import catalog
from speedread.articles import Annotator, AnnotatorOptions, ArticleError, routing
from speedread.articles.detection import word_table
from speedread.articles.languages import language_code
from speedread.catalog import locate
from speedread.modelfile import read_model, write_model
from tests.articles.support import SAMPLES, TEXT, encoded

SENTENCES = {
    "en": "The government said on Monday that it would build more homes in the north.",
    "de": "Die Regierung will nach eigenen Angaben im Norden mehr Wohnungen bauen.",
    "es": "El Gobierno anunció el lunes que construirá más viviendas en el norte del país.",
    "it": "Il governo ha annunciato lunedì che costruirà più case nel nord del paese.",
    "nl": "De regering zei maandag dat zij in het noorden meer woningen gaat bouwen.",
    "fr": "Le gouvernement a annoncé lundi qu'il construirait davantage de logements.",
    "pt": "O governo anunciou na segunda-feira que vai construir mais habitações no norte.",
    "ca": "El Govern ha anunciat aquest dilluns que construirà més habitatges al nord del país.",
    "gl": "O Goberno anunciou onte que vai construír máis vivendas, pero non dixo onde nin cando.",
    "af": "Die regering het Maandag gesê dat hy nie meer huise in die noorde sal bou nie.",
    "tr": "Hükümet pazartesi yaptığı açıklamada kuzeyde daha fazla konut yapılacağını söyledi.",
    "sw": "Serikali imesema siku ya Jumatatu kwamba itajenga nyumba zaidi kaskazini mwa nchi.",
    "ja": "政府は月曜日、北部でより多くの住宅を建設すると発表したが、時期は明らかにしなかった。",
    "ru": "Правительство заявило в понедельник, что построит больше жилья на севере.",
}
NAMED = ("de", "en", "es", "fr", "it", "nl", "pt")
ENGLISH_ALL_THE_SAME = {
    "names": "Team: José de la Cruz, Virgil van Dijk, Kevin de Bruyne, Ángel di María, João da "
    "Silva, Ursula von der Leyen, Frenkie de Jong, Mohammed bin Salman, Marc-André ter Stegen",
    "table": "Shr 19 cts vs 14 cts\nRevs 7.4 mln vs 5.8 mln\nQtly div 54 cts vs 54 cts\n" * 4,
    "headlines": "Real Madrid Beat Atlético In La Liga\nLE PEN LOSES IN PAS-DE-CALAIS\n" * 4,
    "addresses": "https://example.es/el-gobierno/anuncia_que @la_casa #viviendas " * 3,
    "quotation": f"{SENTENCES['en']} {SENTENCES['fr']} {SENTENCES['fr']} {SENTENCES['en']}",
    "too short": SENTENCES["de"],
}


@pytest.fixture(scope="module")
def annotator():
    return Annotator()


@pytest.fixture(scope="module")
def detecting():
    return Annotator(AnnotatorOptions(language="auto"))


@pytest.fixture(scope="module")
def french_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "own.model"
    write_model(dataclasses.replace(read_model(locate("en")), name="own", language="fr"), path)
    return str(path)


def output(annotator, value):
    return json.loads(annotator.annotate(encoded(value)).payload)


def article_in(language):
    return " ".join([SENTENCES[language]] * 4)


@pytest.mark.parametrize("stated", ["de", "DE", "de-AT", "de_CH.UTF-8", "deu", "ger", " German "])
def test_language_codes(stated):
    assert language_code(stated) == "de"


@pytest.mark.parametrize("language", speedread.LANGUAGES)
def test_the_stated_language_picks_the_model_and_beats_the_default(annotator, language):
    stated = {"text": SENTENCES[language], "language": f"{language.upper()}-xx"}
    assert output(annotator, stated)["model"] == speedread.load(language).name

    other = Annotator(AnnotatorOptions(language=language))
    assert [tagger.language for tagger in other.taggers] == [language]
    assert output(other, {"text": TEXT, "language": "und"})["language"] == language
    assert output(other, {"text": TEXT, "language": "English"})["language"] == "en"


@pytest.mark.parametrize("language", speedread.LANGUAGES)
def test_a_label_that_a_later_model_lacks_is_no_error(language):
    annotator = Annotator(AnnotatorOptions(labels=("MISC",)))
    message = output(annotator, {"text": TEXT, "language": language})
    assert {entity["label"] for entity in message["entities"]} <= {"MISC"}


@pytest.mark.parametrize(("stated", "named"), [("sv-FI", "'sv'"), ("Secret words", "language,")])
def test_an_unsupported_language_is_refused(annotator, stated, named):
    with pytest.raises(ArticleError, match=f"unsupported_language.*{named}"):
        annotator.annotate(encoded({"text": TEXT, "language": stated}))


@pytest.mark.parametrize("language", SENTENCES)
def test_detection_never_settles_for_the_nearest_model(detecting, language):
    if language in speedread.LANGUAGES:
        assert output(detecting, {"text": SENTENCES[language]})["language"] == language
    else:
        with pytest.raises(ArticleError, match=f"detected language '{language}'"):
            output(detecting, {"text": SENTENCES[language]})


def test_detection_yields_to_the_stated_language_and_in_doubt_to_the_default(detecting):
    assert output(detecting, {"text": SENTENCES["fr"], "language": "en"})["language"] == "en"
    assert output(detecting, {"title": "Obama visits Paris"})["language"] == "en"


@pytest.mark.parametrize("forced", ["de", "auto"])
def test_what_an_article_states_can_be_overruled(forced):
    annotator = Annotator(AnnotatorOptions(force_language=forced))
    page = (SAMPLES / "page-wrong-lang.html").read_bytes()
    for value in (
        page,
        *({"text": SENTENCES["de"], "language": each} for each in ("en", "fr", "")),
    ):
        assert output(annotator, value)["language"] == "de"


@pytest.mark.parametrize("model", ["en-open", None])
@pytest.mark.parametrize("language", ["auto", None])
def test_an_installation_may_hold_only_the_open_model(tmp_path, monkeypatch, model, language):
    (tmp_path / "en-open.model").symlink_to(locate("en"))
    for name, value in (("FOLDER", tmp_path), ("BUNDLED", ("en-open",)), ("LANGUAGES", ())):
        monkeypatch.setattr(catalog, name, value)
    annotator = Annotator(AnnotatorOptions(model=model, language=language))
    assert output(annotator, {"text": SENTENCES["en"]})["language"] == "en"
    with pytest.raises(ArticleError, match=r"only for en\."):
        output(annotator, {"text": SENTENCES["de"], "language": "" if language else "de"})


def test_a_chosen_model_serves_its_own_language_and_bundled_ones_the_rest(french_model):
    annotator = Annotator(AnnotatorOptions(model=french_model))
    assert output(annotator, {"text": TEXT})["model"] == "own"
    assert output(annotator, {"text": TEXT, "language": "fr-BE"})["model"] == "own"
    assert output(annotator, {"text": TEXT, "language": "en"})["model"] == speedread.load().name


@pytest.mark.parametrize("code", ["fra", "por", "pt-BR"])
def test_a_chosen_model_keeps_the_articles_that_use_its_own_code(tmp_path, code):
    path = tmp_path / "own.model"
    write_model(dataclasses.replace(read_model(locate("en")), name="own", language=code), path)
    annotator = Annotator(AnnotatorOptions(model=str(path), language=code))
    for stated in ("", code):
        assert output(annotator, {"text": TEXT, "language": stated})["model"] == "own"


def test_a_later_model_is_loaded_once_and_keeps_the_labels_of_the_list(tmp_path, monkeypatch):
    loaded = []

    def load(model, **options):
        loaded.append(model)
        return speedread.load(model, **options)

    monkeypatch.setattr(routing, "load", load)
    (tmp_path / "list.csv").write_text("text,label\nWohnungen,HOME\n")
    annotator = Annotator(AnnotatorOptions(labels=("HOME",), entities=str(tmp_path / "list.csv")))
    (entity,) = output(annotator, {"text": SENTENCES["de"], "language": "de"})["entities"]
    assert (entity["label"], loaded) == ("HOME", ["en", "de"])


@pytest.mark.parametrize(("forced", "loaded"), [("de", ("de",)), ("auto", speedread.LANGUAGES)])
def test_all_models_that_can_be_reached_can_be_loaded_at_once(forced, loaded):
    router = routing.Router(AnnotatorOptions(force_language=forced))
    router.load_all()
    assert tuple(sorted(router.taggers)) == loaded


def test_the_table_of_words_knows_every_bundled_language():
    assert set(word_table().log_odds("")) >= set(speedread.LANGUAGES)


@pytest.mark.parametrize("rewrite", [str, str.upper, lambda text: " " * 5000 + text + "😀"])
@pytest.mark.parametrize("language", SENTENCES)
def test_words_alone_settle_an_article_and_never_on_a_relative(language, rewrite):
    settled = word_table().settle(rewrite(article_in(language)))
    assert settled == (language if language in NAMED else None)


def test_detection_without_a_temporary_folder_fails_at_once(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", list)
    with pytest.raises(speedread.InputError, match="temporary folder"):
        Annotator(AnnotatorOptions(language="auto"))


@pytest.mark.parametrize("language", SENTENCES)
def test_a_text_is_suspected_in_every_language_but_its_own(language):
    text = article_in(language)
    for code in (language, f"{language.upper()}-xx"):
        assert word_table().other_language(text, code) is None
    expected = "de" if language == "en" else "en"
    assert word_table().other_language(text, expected) == (language if language in NAMED else "und")


def test_a_model_of_a_language_that_the_table_lacks_suspects_only_those_that_it_has():
    assert word_table().other_language(article_in("de"), "sw") == "de"
    assert word_table().other_language(article_in("ca"), "sw") is None


@pytest.mark.parametrize("text", ENGLISH_ALL_THE_SAME.values(), ids=list(ENGLISH_ALL_THE_SAME))
def test_odd_english_is_not_suspected(text):
    assert word_table().other_language(text, "en") is None


@given(st.text(st.characters(exclude_categories=())), st.integers(1, 40))
def test_any_text_can_be_judged(piece, repeats):
    words, text = word_table(), piece * repeats
    assert words.settle(text) in (None, *NAMED)
    assert words.other_language(text, "en") in (None, "und", *set(NAMED) - {"en"})
