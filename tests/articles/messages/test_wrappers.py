"""Lists of articles in JSON, however they are wrapped, and what only looks like one."""

import io

import pytest

from speedread.articles import ArticleError
from tests.articles.files.test_files import scan
from tests.articles.support import TEXT, TITLE, encoded, read

PAIRS = [(TITLE, TEXT), ("Wahl in Köln", "Die Stadt wählt am Sonntag einen neuen Rat.")]
BARE = [{"title": title, "text": text} for title, text in PAIRS]
WHOLE = [each | {"id": number, "url": f"u{number}"} for number, each in enumerate(BARE)]
TAGS = [{"id": "t", "webTitle": "World", "webUrl": "u", "description": "News of the world."}]

REPLIES = {
    "any name": {"noticias": BARE, "pagina": 1},
    "under a title": {"id": "f", "title": "Presseschau", "description": "d", "meldungen": BARE},
    "Event Registry": {"articles": {"results": WHOLE, "totalResults": 2}},
    "Alpha Vantage": {"items": "2", "feed": [{"title": a, "summary": b} for a, b in PAIRS]},
    "Spring": {"content": WHOLE, "pageable": {"size": 2}},
    "a gateway's body": {"statusCode": 200, "body": {"posts": WHOLE}},
    "Elasticsearch": {"hits": {"hits": [{"_id": "x", "_source": each} for each in WHOLE]}},
    "GraphQL": {"data": {"posts": {"edges": [{"node": each} for each in WHOLE]}}},
    "JSON:API": {"data": [{"id": "1", "attributes": each} for each in BARE], "included": TAGS},
    "RSS as JSON": {"rss": {"channel": {"title": "Wire", "link": "u", "item": BARE}}},
    "two lists": {"top": WHOLE[:1], "latest": WHOLE[1:], "tags": TAGS},
    "groups": {"sections": [{"title": "World", "articles": [each]} for each in WHOLE]},
    "titled, and deep": {"title": "Wire", "data": {"posts": BARE}},
    "titled groups": {"title": "Wire", "sections": [{"name": "World", "posts": WHOLE}]},
    "by id": {"result": {"n1": BARE[0], "n2": BARE[1]}},
    "Guardian": {
        "response": {
            "results": [{"webTitle": a, "fields": {"bodyText": b}, "tags": TAGS} for a, b in PAIRS]
        }
    },
    "New York Times": {
        "response": {"docs": [{"headline": {"main": a}, "abstract": b} for a, b in PAIRS]}
    },
    "withheld bodies": {
        "results": [
            {"title": a, "description": b, "content": notice}
            for (a, b), notice in zip(PAIRS, ("[Removed]", "Nur für Kunden"), strict=True)
        ]
    },
}


@pytest.mark.parametrize("name", REPLIES)
def test_a_file_gives_each_article_and_a_message_is_refused(name):
    articles, faults = scan(io.BytesIO(encoded(REPLIES[name])))
    assert ([(each["title"], each["text"]) for each in articles], faults) == (PAIRS, [])
    with pytest.raises(ArticleError, match=r"not_an_article.*list"):
        read(REPLIES[name])


@pytest.mark.parametrize(
    "others",
    [
        {"text": TEXT, "stories": WHOLE},
        {"story": TEXT, "next": WHOLE},
        {"summary": TEXT, "related_articles": WHOLE, "images": WHOLE, "tags": TAGS},
        {"summary": TEXT, "url": "u", "see_also": [{"title": "Other", "url": "u2"}]},
        {"paragraphs": [{"id": 1, "text": TEXT}]},
        {"body": [{"title": "One", "text": TEXT}]},
        {"sections": [{"id": 1, "title": "One", "text": TEXT}], "story": TEXT},
        {"bodies": [{"value": TEXT}], "associations": WHOLE},
    ],
    ids=lambda each: "+".join(each),
)
def test_an_article_that_has_lists_is_one_article(others):
    (article,), faults = scan(io.BytesIO(encoded({"title": TITLE} | others)))
    assert (article["title"], article["text"], faults) == (TITLE, TEXT, [])


def test_items_with_no_title_or_with_odd_names_are_not_merged():
    documents = {"documents": [{"id": 1, "text": TEXT}, {"id": 2, "text": TEXT}]}
    assert [each["id"] for each in scan(io.BytesIO(encoded(documents)))[0]] == ["1", "2"]
    german = {"title": "Presse", "meldungen": [{"titel": a, "inhalt": b} for a, b in PAIRS]}
    articles, faults = scan(io.BytesIO(encoded(german)))
    assert (articles, ["'inhalt'" in each for each in faults]) == ([], [True, True])


def test_an_empty_reply_is_no_fault_but_a_failure_is():
    assert scan(io.BytesIO(encoded({"status": "OK", "response": {"docs": []}}))) == ([], [])
    for failure in ({"error": "Bad key", "data": []}, {"errors": [{"title": "a", "url": "b"}]}):
        articles, (fault,) = scan(io.BytesIO(encoded(failure)))
        assert (articles, "empty_article" in fault) == ([], True)


def test_one_wrapped_article_loses_no_field():
    article = read({"url": "outer", "status": "ok", "response": {"content": WHOLE[0]}})
    assert (article.id, article.text) == ("0", TEXT)
    assert article.meta == {"outer_url": "outer", "status": "ok", "url": "u0"}


def test_a_field_path_into_a_list_picks_its_article():
    assert read({"stories": WHOLE}, text_field="stories[1].text").text == PAIRS[1][1]


def test_a_short_text_is_not_taken_for_a_placeholder():
    assert read({"text": "Berlin votes", "description": TEXT}).text == "Berlin votes"
    assert read({"content": "Berlin votes on Sunday at last.", "summary": TEXT}).text != TEXT
