import copy
import dataclasses
import json
from importlib.resources import files

import jsonschema
import pytest

import speedread
from speedread import catalog
from speedread.articles import Annotator, AnnotatorOptions, ArticleError
from speedread.articles.languages import language_code
from speedread.catalog import locate
from speedread.modelfile import read_model, write_model
from tests.articles.messages.test_messages import CLEAN, SHAPES
from tests.articles.support import SAMPLES, TEXT, TITLE, encoded

SOURCE = {"topic": "articles.raw", "partition": 3, "offset": 1041}
SENTENCES = {
    "en": "The government said on Monday that it would build more homes in the north.",
    "de": "Die Regierung will nach eigenen Angaben im Norden mehr Wohnungen bauen.",
    "es": "El Gobierno anunció el lunes que construirá más viviendas en el norte del país.",
    "it": "Il governo ha annunciato lunedì che costruirà più case nel nord del paese.",
    "nl": "De regering zei maandag dat zij in het noorden meer woningen gaat bouwen.",
    "fr": "Le gouvernement a annoncé lundi qu'il construirait davantage de logements.",
    "pt": "O governo anunciou na segunda-feira que vai construir mais habitações no norte.",
    "ru": "Правительство заявило в понедельник, что построит больше жилья на севере.",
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


def output(annotator, value, **details):
    return json.loads(annotator.annotate(encoded(value), **details).payload)


def schema(name):
    return json.loads((files("speedread.articles") / "schemas" / f"{name}.json").read_bytes())


def test_the_output_message(annotator):
    annotation = annotator.annotate(encoded(CLEAN | {"url": "u"}), source=SOURCE)
    message = json.loads(annotation.payload)
    entities = message.pop("entities")
    assert message == {
        "schema": 1,
        "id": "a1",
        "language": "en",
        "model": speedread.load().name,
        "title": TITLE,
        "text": TEXT,
        "tokens": 16,
        "meta": {"url": "u"},
        "source": SOURCE,
    }
    places = [(each["field"], each["text"], each["label"], each["start"]) for each in entities]
    assert ("title", "Poland", "LOC", 25) in places
    assert ("text", "Angela Merkel", "PER", 0) in places
    assert (annotation.id, annotation.tokens, annotation.language) == ("a1", 16, "en")
    assert sum(annotation.labels.values()) == len(entities)


@pytest.mark.parametrize("title", ["", "😀 Talks in New", "Berlin\r", "Berlin\n"])
def test_offsets_index_the_output_and_no_entity_spans_both_fields(annotator, title):
    message = output(annotator, {"title": title, "text": "<p>York &amp; 😀 Angela Merkel.</p>"})
    assert "Angela Merkel" in [entity["text"] for entity in message["entities"]]
    for entity in message["entities"]:
        assert message[entity["field"]][entity["start"] : entity["end"]] == entity["text"]


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_clean_entities(annotator, shape):
    assert output(annotator, SHAPES[shape])["entities"] == output(annotator, CLEAN)["entities"]


def test_crlf_gives_the_same_entities(annotator):
    text = "Angela\nMerkel flew to New\n\nYork is far from Poland.\n"
    found = [
        [
            (each["text"].split(), each["label"], each["score"])
            for each in output(annotator, form)["entities"]
        ]
        for form in ({"text": text}, {"text": text.replace("\n", "\r\n")})
    ]
    assert found[0] == found[1] != []


def test_the_same_input_gives_the_same_bytes(annotator):
    annotator.annotate(b"Merkel and Siemens were in an earlier article.")
    assert (
        annotator.annotate(encoded(CLEAN)).payload == Annotator().annotate(encoded(CLEAN)).payload
    )


def test_output_too_large_drops_its_text_and_then_gives_up(annotator):
    value = encoded({"title": TITLE, "text": "and so on " * 200})
    full = annotator.annotate(value)
    assert annotator.annotate(value, max_output_bytes=len(full.payload)).payload == full.payload

    cut = annotator.annotate(value, max_output_bytes=len(full.payload) - 1)
    expected = json.loads(full.payload) | {"text_dropped": True}
    del expected["text"]
    assert json.loads(cut.payload) == expected
    assert (full.text_dropped, cut.text_dropped) == (False, True)

    strict = Annotator(AnnotatorOptions(max_output_bytes=len(cut.payload) - 1))
    with pytest.raises(ArticleError, match="output_too_large"):
        strict.annotate(value, max_output_bytes=10**6)


def test_options_reach_the_tagger():
    message = output(Annotator(AnnotatorOptions(labels=("PER",), include_text=False)), CLEAN)
    assert {entity["label"] for entity in message["entities"]} == {"PER"}
    assert not {"text", "text_dropped"} & set(message)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"language": "fr"}, "no model for the language 'fr'"),
        ({"labels": ("PERSON",)}, "PERSON"),
        ({"model": "missing"}, "missing"),
        ({"min_score": 2}, "from 0 to 1"),
        ({"max_input_bytes": 0}, "at least 1"),
    ],
)
def test_bad_options_fail_at_once(options, cause):
    with pytest.raises(speedread.SpeedReadError, match=cause):
        Annotator(AnnotatorOptions(**options))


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


@pytest.mark.parametrize(("stated", "named"), [("fr-CA", "'fr'"), ("Secret words", "language,")])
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


def test_real_output_holds_to_the_schema_and_has_no_field_beyond_it(annotator):
    closed = copy.deepcopy(schema("output"))
    for part in (closed, closed["$defs"]["entity"], closed["properties"]["source"]):
        part["additionalProperties"] = False
    messages = [output(annotator, shape, source=SOURCE) for shape in SHAPES.values()]
    messages.append(output(annotator, {"text": "and so on " * 200}, max_output_bytes=500))
    messages.append(output(Annotator(AnnotatorOptions(include_text=False)), TEXT.encode()))
    for message in messages:
        jsonschema.validate(message, closed)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(messages[0] | {"entities": [{"text": "Poland"}]}, schema("output"))


@pytest.mark.parametrize(
    ("message", "valid"),
    [
        (CLEAN | {"language": "en", "url": "u"}, True),
        ({"id": 7, "title": TITLE, "text": None}, True),
        ({"text": TEXT, "language": None}, True),
        ({"id": "a"}, False),
        ({"title": " ", "text": None}, False),
        ({"title": TITLE, "text": 5}, False),
    ],
)
def test_the_input_schema_agrees_with_the_annotator(annotator, message, valid):
    assert jsonschema.Draft202012Validator(schema("input")).is_valid(message) == valid
    if valid:
        assert output(annotator, message)["entities"]
    else:
        with pytest.raises(ArticleError):
            output(annotator, message)
