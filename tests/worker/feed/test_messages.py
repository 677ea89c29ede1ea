import gzip
import json

import pytest

from speedread.articles.web.fetching import Fetched
from speedread.errors import SettingsError
from speedread_worker.feed.messages import MessageMaker
from speedread_worker.feed.settings import FeedSettings

URL = "https://example.org/feed"
RSS = "<rss version='2.0'><channel>{}<item><title>Wahl</title></item></channel></rss>"


def published(body, served="", **settings):
    maker = MessageMaker(FeedSettings(**settings))
    items = maker.items_of(Fetched(URL, body.encode(), "", None, served, {}), URL, pytest.fail)
    return [json.loads(maker.message(item).value) for item in items]


@pytest.mark.parametrize(
    ("stated", "served", "settings", "language"),
    [
        ("", "", {}, None),
        ("", "de", {}, "de"),
        ("nl", "de", {}, "nl"),
        ("", "", {"language": "de"}, "de"),
        ("", "", {"language": "auto"}, None),
        ("en", "", {"language": "de"}, "en"),
        ("en", "en", {"force_language": "de"}, "de"),
        ("en", "", {"force_language": "auto"}, "und"),
    ],
)
def test_the_language_of_an_item(stated, served, settings, language):
    json_feed = {"version": "1.1", "language": stated, "items": [{"title": "Wahl"}]}
    for body in (RSS.format(f"<language>{stated}</language>"), json.dumps(json_feed)):
        assert [each.get("language") for each in published(body, served, **settings)] == [language]


def test_a_feed_may_be_a_packed_file():
    feed = Fetched(URL, gzip.compress(RSS.format("").encode()), "", None, "", {})
    (item,) = MessageMaker(FeedSettings()).items_of(feed, URL, pytest.fail)
    assert item.article.title == "Wahl"


def test_a_language_goes_where_the_worker_looks_for_it():
    (value,) = published(RSS.format(""), language="de", language_field="doc.lang")
    assert value["doc.lang"] == "de"


def test_what_is_no_language_is_refused():
    with pytest.raises(SettingsError, match="not a language's code"):
        FeedSettings(language="Klingon")


def test_an_unread_body_is_reported_once(caplog):
    item = {"title": "Wahl", "meldung": "Berlin wählt heute ein Parlament."}
    assert len(published(json.dumps([item | {"id": 1}, item | {"id": 2}]))) == 2
    (line,) = caplog.messages
    assert "'meldung'" in line
