"""Items whose pages are unavailable for now."""

import json
from contextlib import aclosing
from datetime import date

import pytest

from speedread.articles.web.fetching import Fetcher
from speedread.articles.web.settings import WebSettings
from speedread_worker.feed.memory import Memory
from speedread_worker.feed.messages import MessageMaker
from speedread_worker.feed.polling import FeedPoller
from speedread_worker.feed.settings import FeedSettings
from tests.articles.html.test_html import PAGE
from tests.articles.support import read
from tests.articles.web.test_urls import STORY, SUMMARY, rss, served


class ListSink:
    def __init__(self):
        self.values, self.faults = [], []

    def report(self, place, fault):
        self.faults.append(str(fault))

    def has_room_for(self, message):
        return True

    async def publish(self, messages):
        self.values += [message.value for message in messages]


@pytest.fixture
def poll(site, tmp_path):
    """Runs one poll as cron would, and returns the texts that it published."""

    async def run(fetch_pages=True, **given):
        web = WebSettings(60, fetch_pages, 0, ("127.0.0.1",))
        given = {"state_file": str(tmp_path / "state")} | given
        settings, run.sink = FeedSettings(web=web, once=True, **given), ListSink()
        async with aclosing(Fetcher(web, 100_000)) as fetcher:
            parts = MessageMaker(settings), run.sink, Memory(settings.state_file)
            await FeedPoller(settings, fetcher, *parts).follow(site.url("/feed"))
        return [json.loads(value)["text"] for value in run.sink.values]

    site.pages = {"/feed": rss("/a"), "/a": served(b"", 429, Retry_After="120")}
    return run


@pytest.mark.parametrize("path", ["/a", "/robots.txt"])
@pytest.mark.parametrize("later", [rss("/a"), rss(), None], ids=["unchanged", "moved on", "down"])
async def test_an_item_waits_for_its_page_whatever_its_feed_does(site, poll, path, later):
    site.pages[path] = served(b"", 503)
    assert await poll() == await poll() == []
    site.pages = {"/feed": later, "/a": PAGE.encode()}
    assert (await poll(), await poll()) == ([STORY], [])


@pytest.mark.parametrize("change", [{"page_retry_seconds": 0.001}, {"fetch_pages": False}])
async def test_it_does_not_wait_for_ever(poll, change):
    assert (await poll(), await poll(**change), await poll()) == ([], [SUMMARY], [])


async def test_it_does_not_wait_for_a_poll_that_never_comes_or_a_page_that_is_gone(site, poll):
    assert await poll(state_file=None) == [SUMMARY]
    site.pages["/a"] = None
    assert await poll() == [SUMMARY]


async def test_a_correction_replaces_the_held_version(site, poll):
    await poll()
    site.pages["/feed"] = rss("/a").replace(b"Talks", b"More talks")
    assert await poll() == []
    site.pages["/a"] = PAGE.encode()
    assert await poll() == [STORY]
    assert read(poll.sink.values[0]).title.startswith("More talks")


async def test_a_pages_date_reaches_the_worker_and_not_its_output(site, poll):
    stated = "<head><meta property='article:published_time' content='2026-03-05T10:00:00Z'>"
    site.pages["/a"] = PAGE.replace("<head>", stated).encode()
    await poll()
    (value,) = poll.sink.values
    assert read(value, values=True).published == date(2026, 3, 5)
    assert "2026" not in str(read(value).meta)
