import copy
import json
from importlib.resources import files

import jsonschema
import pytest

import speedread
from speedread.articles import Annotator, AnnotatorOptions, ArticleError
from tests.articles.messages.test_messages import CLEAN, SHAPES
from tests.articles.support import TEXT, TITLE, encoded

SOURCE = {"topic": "articles.raw", "partition": 3, "offset": 1041}


@pytest.fixture(scope="module")
def annotator():
    return Annotator()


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
        ({"language": "tr"}, "no model for the language 'tr'"),
        ({"labels": ("PERSON",)}, "PERSON"),
        ({"model": "missing"}, "missing"),
        ({"min_score": 2}, "from 0 to 1"),
        ({"max_input_bytes": 0}, "at least 1"),
    ],
)
def test_bad_options_fail_at_once(options, cause):
    with pytest.raises(speedread.SpeedReadError, match=cause):
        Annotator(AnnotatorOptions(**options))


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
