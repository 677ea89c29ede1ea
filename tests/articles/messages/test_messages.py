"""From a message's bytes to an article."""

import gzip
import json
import pickle
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speedread import InputError
from speedread.articles import ArticleError, ErrorCode
from speedread.articles.messages import jsonvalues
from tests.articles.support import TEXT, TITLE, encoded, read

CLEAN = {"id": "a1", "title": TITLE, "text": TEXT}
HTML = f"<p>{TEXT}</p>"
REGISTRY_HEADER = b"\0\0\0\0\x07"

SHAPES = {
    "own": CLEAN,
    "NewsAPI": {
        "source": {"id": None, "name": "Wire"},
        "title": TITLE,
        "description": "A summary.",
        "url": "a1",
        "content": TEXT + " [+1234 chars]",
    },
    "NewsAPI without content": {"title": TITLE, "description": TEXT, "url": "a1", "content": None},
    "news-please": {"url": "a1", "title": TITLE, "text": None, "maintext": TEXT},
    "news-please with text": {"url": "a1", "title": TITLE, "maintext": None, "text": TEXT},
    "ninjs 1": {"uri": "a1", "headline": TITLE, "body_text": TEXT, "body_html": "<p>Other</p>"},
    "ninjs 1 in HTML": {"uri": "a1", "headline": TITLE, "body_html": HTML},
    "ninjs 2": {
        "uri": "a1",
        "headlines": [{"role": "sub", "value": "Less"}, {"role": "main", "value": TITLE}],
        "bodies": [
            {"role": "teaser", "value": "Less"},
            {"contenttype": "text/html", "value": HTML},
        ],
    },
    "JSON Feed item": {"id": "a1", "title": TITLE, "summary": "Less", "content_html": HTML},
    "feedparser": {"id": "a1", "title": TITLE, "summary": "Less", "content": [{"value": HTML}]},
    "Connect RSS": {
        "schema": {"type": "struct"},
        "payload": {"feed": {"title": "Wire"}, "id": "a1", "title": TITLE, "content": HTML},
    },
    "Connect string": {"schema": {"type": "string"}, "payload": json.dumps(CLEAN)},
    "encoded twice": json.dumps(CLEAN),
    "WordPress": {"id": "a1", "title": {"rendered": TITLE}, "content": {"rendered": HTML}},
    "a picture for a body": {"id": "a1", "title": TITLE, "body": "<img src=x>", "summary": TEXT},
    "upper case": {"ID": "a1", "Title": TITLE, "TEXT": TEXT},
    "camel case": {"articleId": "a1", "headline": TITLE, "articleBody": TEXT},
    "Schema Registry": REGISTRY_HEADER + encoded(CLEAN),
    "Schema Registry, id like JSON": b"\0\0\0\x01{" + encoded(CLEAN),
    "CRLF": json.dumps(CLEAN, indent=1).replace("\n", "\r\n").encode(),
    **{
        encoding: encoded(CLEAN).decode().encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_clean_article(shape):
    article = read(SHAPES[shape])
    assert (article.id, article.title, article.text) == ("a1", TITLE, TEXT)


def test_meta_holds_the_other_fields():
    other = {"url": "u", "description": "Less", "tags": ["a", {"b": None}], "rank": 0.5}
    assert read(CLEAN | other | {"language": "en"}).meta == other


def test_the_exact_name_beats_another_case():
    article = read({"Text": "Other", "text": TEXT})
    assert (article.text, article.meta) == (TEXT, {"Text": "Other"})


def test_paragraphs_in_a_list_are_all_read():
    assert read({"body": ["One.", {"type": "p", "text": "Two."}]}).text == "One.\n\nTwo."


@pytest.mark.parametrize("number", [2**63, 2**64, -(2**63) - 1, 10**40 + 1, 2**53 + 1])
def test_large_integers_survive(number):
    article = read({"id": number, "text": TEXT, "deep": [{"n": number}]})
    assert article.id == str(number)
    assert jsonvalues.dump(article.meta) == b'{"deep":[{"n":%d}]}' % number


def test_what_python_and_pandas_write_is_read():
    article = read(b'{"id": 7.0, "title": NaN, "text": "a\tb", "n": 1e400}')
    assert (article.id, article.title, article.text) == ("7", "", "a\tb")
    assert jsonvalues.dump(article.meta) == b'{"n":1e400}'


def test_half_an_emoji_is_replaced_one_for_one():
    article = read(rb'{"text": "a\ud83d b \ud83d\ude00 \\ud83d", "k\udc00": ["\ud83d"]}')
    assert article.text == "a\ufffd b 😀 \\ud83d"
    assert article.meta == {"k\ufffd": ["\ufffd"]}


def test_the_id_falls_back_to_the_key_then_the_url_then_a_hash():
    assert read({"id": 0, "text": TEXT}, b"key").id == "0"
    assert read({"id": None, "text": TEXT, "url": "u"}, b"key").id == "key"
    assert read({"text": TEXT}, b"\0\xff").id == "00ff"
    assert read({"text": TEXT, "url": "u"}).id == "u"
    assert read({"text": TEXT}).id == read(TEXT.encode()).id != read({"title": TEXT}).id


@pytest.mark.parametrize(
    "text",
    [
        "[Reuters] Berlin votes.",
        "[1] Berlin votes.",
        "[12:30] Berlin votes.",
        '"We will win," she said.',
        '["We will win"] she said.',
        "2024 was a year of votes.",
        "null and void",
        "  Two lines,\r\nkept  as they are.\r\n",
        "A stray \x02 character.",
    ],
)
def test_plain_text_is_passed_on_unchanged(text):
    assert read(text.encode()).text == text
    assert read(text.encode(), text_field="a.b").text == text


@pytest.mark.parametrize(
    ("value", "code", "cause"),
    [
        (b"", "empty_article", "no title"),
        (b" \n", "empty_article", "no title"),
        (b"null", "empty_article", "null"),
        ({"schema": None, "payload": None}, "empty_article", "null"),
        ({"id": "a", "title": " ", "text": None}, "empty_article", "field paths"),
        ({"text": "<p><img src=x></p>"}, "empty_article", "no text"),
        ({"content": [{"value": "<br>"}, {"value": "<br>"}]}, "empty_article", "no text"),
        (b'{"id": "a", "text": "Secret', "invalid_json", "column 21"),
        (b"{Secret", "invalid_json", "line 1"),
        (b"{'text': 'Secret'}", "invalid_json", "double quotes"),
        (b'[{"text": "Secret"', "invalid_json", "line 1"),
        (b'["Secret", "b"', "invalid_json", "line 1"),
        (b"[1, 2", "invalid_json", "line 1"),
        (b'ret", "text": "Secret"}', "invalid_json", "line 1"),
        (b'"{\\"text\\": \\"Secret', "invalid_json", "line 1"),
        (b'{"text": "Secret"}\n{"text": "b"}', "invalid_json", "line 2"),
        (REGISTRY_HEADER + b'{"text": "Secret', "invalid_json", "line 1"),
        (b"42", "not_an_article", "single value"),
        ([{"text": "Secret"}], "not_an_article", "array"),
        ({"title": "Wire", "description": "d", "items": [CLEAN]}, "not_an_article", "list"),
        ({"title": "Secret", "text": {"a": "b"}}, "invalid_field", "text"),
        ({"text": True}, "invalid_field", "text"),
        ({"text": "Secret", "language": 5}, "invalid_field", "language"),
        (REGISTRY_HEADER + b"\x04a1\x0cSecret", "unsupported_format", "Avro or Protobuf"),
        (REGISTRY_HEADER + b"\0\n\x06Secret", "unsupported_format", "schema id 7"),
        (b"\n\x02a1\x12\x06Secret", "unsupported_format", "Protobuf"),
        (b"Obj\x01\x04Secret", "unsupported_format", "Avro"),
        (gzip.compress(b"Secret", mtime=0), "unsupported_format", "gzip"),
        (b'<?xml version="1.0"?><rss>Secret</rss>', "unsupported_format", "XML"),
    ],
)
def test_refusals_name_the_cause_and_do_not_quote_the_article(value, code, cause):
    with pytest.raises(ArticleError) as raised:
        read(value)
    assert raised.value.code == code
    assert cause in raised.value.detail
    assert "Secret" not in str(raised.value)


def nested(levels):
    return b'{"text": "a", "n": ' + b"[" * (levels - 1) + b"]" * (levels - 1) + b"}"


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"], ids=["quick parser", "lenient parser"])
def test_nesting_is_limited(mark):
    assert read(mark + nested(jsonvalues.MAX_DEPTH)).text == "a"
    for levels in (jsonvalues.MAX_DEPTH + 1, 900, 500_000):
        with pytest.raises(ArticleError, match="too_deep"):
            read(mark + nested(levels))


def test_size_is_limited():
    assert read(b"a" * 10, max_input_bytes=10).text == "a" * 10
    with pytest.raises(ArticleError, match=r"input_too_large.*10 bytes"):
        read(b"a" * 11, max_input_bytes=10)


def test_field_paths():
    record = {"doc": {"Key": 5, "parts": [{"v": TITLE}, {"v": TEXT}], "x": 1}, "a.b": "de", "id": 1}
    article = read(
        record,
        id_field="doc.key",
        title_field="doc.parts[].v",
        text_field="$.doc.parts.1.v",
        language_field="a.b",
    )
    assert (article.id, article.title, article.text, article.language) == ("5", TITLE, TEXT, "de")
    assert article.meta == {"doc": {"parts": [{}, {}], "x": 1}, "id": 1}


def test_a_field_path_replaces_the_usual_names():
    with pytest.raises(ArticleError, match="empty_article"):
        read({"text": TEXT, "doc": []}, text_field="doc[3].body")


@pytest.mark.parametrize("options", [{"id_field": "a..b"}, {"id_field": "a", "text_field": "a"}])
def test_bad_field_paths_are_refused(options):
    with pytest.raises(InputError, match="field path"):
        read(CLEAN, **options)


def test_an_error_crosses_processes():
    error = pickle.loads(pickle.dumps(ArticleError(ErrorCode.TOO_DEEP, "Deep.")))
    assert (error.code, error.detail) == ("too_deep", "Deep.")


NAMES = st.sampled_from(["id", "title", "text", "content", "language", "value", "items", "url"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=4),
)
MARKUP = st.lists(
    st.sampled_from([*"<>&\0 a\n", "<p>", "</p>", "<html>", "</html>", "<!--", "&#xd800;", "<a x="])
).map("".join)


@settings(max_examples=400, deadline=None)
@given(st.binary() | VALUES.map(json.dumps).map(str.encode) | MARKUP.map(str.encode))
def test_any_message_gives_an_article_that_can_be_written_or_an_article_error(value):
    try:
        article = read(value)
    except ArticleError:
        return
    written = jsonvalues.dump([article.id, article.title, article.text, article.meta])
    assert json.loads(written)[:3] == [article.id, article.title, article.text]
    assert article.id


NEARLY_PLAIN = st.lists(
    st.sampled_from([*"a é&;#<]\n\xa0", "&amp;", "&#38;", "AT&T", "<p>", " [+9 chars]"]), max_size=4
).map("".join)
PLAIN_NAMES = ["id", "title", "headline", "text", "content", "body_text", "summary", "lang", "url"]


@settings(max_examples=500, deadline=None)
@given(st.dictionaries(st.sampled_from(PLAIN_NAMES), st.just("en") | NEARLY_PLAIN | st.none()))
def test_the_quick_way_for_plain_messages_reads_what_the_general_way_does(record):
    def outcome():
        try:
            return read(record)
        except ArticleError as error:
            return error.detail

    quickly = outcome()
    with mock.patch("speedread.articles.messages.fields.take_plain", return_value=None):
        assert outcome() == quickly
