"""Bodies in fields with unknown names."""

import pytest

from speedread.articles import ArticleError
from speedread.articles.messages.bodies import UnreadFields
from tests.articles.support import TEXT, TITLE, read

LONG = " ".join([TEXT] * 3)
OTHERS = {
    "byline": "By Ann Smith in Berlin and Tom Hale in Paris.",
    "section": "World news",
    "n": 1,
}


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        ({"article": TEXT}, TEXT),
        ({"Story HTML": f"<p>{TEXT}</p>"}, TEXT),
        ({"meldung": LONG}, LONG),
        ({"text": None, "meldung": LONG, "note": "Updated at noon today."}, LONG),
        ({"fields": {"trail": TEXT, "bodyText": LONG}}, LONG),
        ({"story": {"rendered": TEXT}}, TEXT),
        ({"paragraphs": [TEXT, TEXT]}, f"{TEXT}\n\n{TEXT}"),
        ({"blocks": [{"type": "p", "text": LONG}, {"caption": TEXT}]}, LONG),
        ({"description": TEXT, "story": LONG}, LONG),
    ],
)
def test_a_body_is_taken_where_it_is_plain(fields, text):
    article = read({"title": TITLE} | OTHERS | fields)
    assert (article.text, article.unread_field) == (text, None)
    assert article.meta.items() >= OTHERS.items()
    assert article.meta.get("description") == fields.get("description")
    assert text not in article.meta.values()


@pytest.mark.parametrize(
    ("fields", "options", "unread"),
    [
        ({"meldung": TEXT}, {}, "meldung"),
        ({"en": LONG, "de": LONG + " Ja."}, {}, "de"),
        ({"doc": {"a\nb": TEXT}}, {}, "doc.a?b"),
        ({"summary": TEXT, "meldung": LONG}, {}, "meldung"),
        ({"story": LONG}, {"text_field": "stroy"}, "story"),
        ({"text": "Berlin votes"}, {"text_field": "txt"}, "text"),
        ({}, {}, None),
        ({}, {"text_field": "story"}, None),
        ({"caption": LONG, "tags": ["a b", "c d"], "content_type": "news item"}, {}, None),
    ],
)
def test_otherwise_it_is_named_and_left(fields, options, unread):
    article = read({"title": TITLE} | OTHERS | fields, **options)
    assert (article.unread_field, article.text) == (unread, fields.get("summary", ""))


def test_a_known_body_is_not_second_guessed():
    article = read({"title": TITLE, "text": TEXT, "story": LONG})
    assert (article.text, article.unread_field) == (TEXT, None)


def test_an_article_with_no_title_is_refused_with_the_fields_name():
    with pytest.raises(ArticleError, match=r"empty_article.*'story'.*--text-field"):
        read({"story": TEXT})


def test_each_field_is_warned_of_once_and_junk_is_bounded():
    lines = []
    unread = UnreadFields(lines.append)
    for name in ("a", "a", *map(str, range(1000))):
        unread.note(name)
    assert sum("'a'" in line and "--text-field" in line for line in lines) == 1
    assert len(lines) < 100
