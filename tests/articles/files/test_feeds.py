import io
import json

import pytest

from speedread.articles import read_articles
from tests.articles.support import SAMPLES, read

STORY = "Marta Kowal will open the quay."
CAPTION = (
    "File photo: a crane is unloaded at dawn in Rotterdam last winter. Photograph by Tom Hale."
)
FIGURE = f"<figure><img src='a.jpg'><figcaption>{CAPTION}</figcaption></figure>"
MEDIA = f"<m:content url='a.jpg'><m:title>A crane</m:title><m:description type='plain'>{CAPTION}</m:description></m:content>"  # noqa: E501


def rss(item, channel=""):
    spaces = (
        "xmlns:m='http://search.yahoo.com/mrss/' xmlns:yandex='http://news.yandex.ru' "
        "xmlns:content='http://purl.org/rss/1.0/modules/content/'"
    )
    return f"<rss version='2.0' {spaces}><channel>{channel}<item>{item}</item></channel></rss>"


def json_feed(item, **feed):
    return json.dumps({"version": "https://jsonfeed.org/version/1.1", **feed, "items": [item]})


def tag(name, content):
    return f"<{name}><![CDATA[{content}]]></{name}>"


def article(feed, url=None):
    (message,) = read_articles(io.BytesIO(feed.encode()), on_error=pytest.fail, feed_name=url)
    return read(message.value)


@pytest.mark.parametrize(
    "item",
    [
        tag("description", STORY) + MEDIA,
        MEDIA + tag("description", STORY),
        tag("content:encoded", STORY) + tag("description", "Less") + MEDIA,
        tag("description", STORY) + tag("content:encoded", FIGURE),
        tag("description", "Less") + tag("content:encoded", f"{FIGURE}<p>{STORY}</p>"),
        tag("description", f"<p class='wp-caption-text'>{CAPTION}</p><p>{STORY}</p>"),
        tag("description", f"<a href='{'a' * 200}'>Less</a>") + tag("content:encoded", STORY),
        tag("description", STORY) + tag("content:encoded", f"<p hidden>{CAPTION}</p>"),
        tag("description", "Less") + tag("yandex:full-text", STORY),
        f"<m:content url='a' medium='video'/>{tag('m:description', STORY)}",
    ],
    ids=range(10),
)
def test_an_items_text_is_its_fullest_visible_story(item):
    found = article(rss(f"{item}<title>Quay</title>"))
    assert (found.title, found.text, found.unread_field) == ("Quay", STORY, None)


def test_a_caption_alone_is_no_text_and_goes_to_meta_with_the_categories():
    found = article(rss(f"<title>Quay</title><category>A</category><category>B</category>{MEDIA}"))
    assert (found.text, found.meta) == ("", {"categories": ["A", "B"], "caption": CAPTION})


@pytest.mark.parametrize(
    ("item", "text"),
    [
        ({"content_text": "Less", "content_html": f"<p>{STORY}</p>"}, STORY),
        ({"content_html": FIGURE, "summary": STORY}, STORY),
        ({"content_html": FIGURE}, ""),
        ({"content_text": "Use <br> and &amp;", "summary": "Less"}, "Use <br> and &amp;"),
    ],
)
def test_a_json_feeds_item_too(item, text):
    assert article(json_feed({"title": "Quay"} | item)).text == text


def test_a_name_does_not_make_a_whole_story_a_caption():
    found = article(
        rss(tag("description", f"<div class='has-caption'>{f'<p>{STORY}</p>' * 3}</div>"))
    )
    assert found.text.split("\n\n") == [STORY] * 3


def test_text_that_looks_like_markup_stays_text_when_a_caption_is_dropped():
    found = article(rss(tag("description", f"{FIGURE}<p>Use &lt;br&gt;.</p>")))
    assert found.text == "Use <br>."


@pytest.mark.parametrize("guid", ["1001", "post:7", "/news/7", "http://localhost/?p=7"])
def test_two_feeds_never_share_an_id(guid):
    item, entry = (
        f"<guid isPermaLink='false'>{guid}</guid><title>A</title>",
        {"id": guid, "title": "A"},
    )
    sites = ("https://a.example.org/", "https://b.example.org/")
    for pair in (
        [article(rss(item, f"<link>{site}</link>")) for site in sites],
        [article(rss(item, f"<link>{sites[0]}</link><title>{title}</title>")) for title in "ab"],
        [article(rss(f"{item}<link>{site}7</link>", "<title>News</title>")) for site in sites],
        [article(rss(item), f"{sites[0]}?feed={number}") for number in "12"],
        [article(json_feed(entry, home_page_url=site)) for site in sites],
        [article(json.dumps([entry]), site) for site in sites],
    ):
        assert pair[0].id != pair[1].id
        assert pair[0].meta["guid"] == pair[1].meta["guid"] == guid


@pytest.mark.parametrize(
    "guid",
    [
        "https://example.org/?p=7",
        "tag:example.org,2026:7",
        "urn:newsml:example.org:20260105:7",
        "1f1f0a5f-a5db-4a84-89b0-4b2bde00bc7a",
    ],
)
def test_an_id_that_is_unique_everywhere_is_kept(guid):
    assert article(rss(f"<guid>{guid}</guid><title>A</title>"), "https://example.org/").id == guid


def test_an_id_outlasts_changes_to_the_item_and_to_its_feed():
    ids = {
        article(
            rss(f"<guid>7</guid><title>{n}</title>", f"<title>{n}</title>"), "https://a.org/"
        ).id
        for n in "12"
    }
    assert len(ids) == 1


def test_a_feeds_language_is_that_of_items_that_state_none():
    assert article((SAMPLES / "jsonfeed-language.json").read_text()).language == "de"
    assert article(json_feed({"title": "A", "lang": "nl"}, language="de")).language == "nl"


@pytest.mark.parametrize(
    "body",
    ['{"title": "Busy", "id": 7}', '{\n"description": "Busy"\n}', '{"text": "Busy"}', "", "Busy"],
)
def test_a_servers_notice_is_not_a_feed(body):
    faults = {}
    found = read_articles(io.BytesIO(body.encode()), on_error=faults.__setitem__, feed_name="u")
    assert list(found) == []
    assert "This is not" in str(faults["u"])


def test_a_url_may_serve_one_whole_article():
    assert article(json.dumps({"id": 7, "text": STORY}), "https://example.org/").text == STORY
