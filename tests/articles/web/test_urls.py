"""`speedread tag URL`, and the pages of a feed's items."""

import json
from itertools import pairwise

import pytest

from speedread.cli.main import main
from tests.articles.html.test_html import PAGE, PARAGRAPHS
from tests.articles.web.sites import redirect

STORY = "\n\n".join(PARAGRAPHS)
SUMMARY = "Ministers meet."
PAGES = ("--fetch-pages", "--allowed-networks", "127.0.0.1", "--page-interval-seconds", "0")


def rss(*links):
    items = "".join(
        f"<item><link>{link}</link><title>Summit</title><description>{SUMMARY}</description></item>"
        for link in links
    )
    return f"<rss version='2.0'><channel>{items}</channel></rss>".encode()


def served(body, status=200, **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return lambda request: request.answer(status, body, named)


@pytest.fixture
def tag(site, capfd):
    def run(path, *flags):
        status = main(["tag", site.url(path), *flags])
        out, err = capfd.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


@pytest.fixture
def texts(site, tag):
    def run(links, *flags):
        site.pages["/feed"] = rss(*links)
        status, messages, err = tag("/feed", *flags)
        assert status == 0
        return [message["text"] for message in messages], err

    return run


def test_a_page_is_one_article_under_its_url(site, tag):
    site.pages["/page"] = PAGE.encode()
    status, (message,), err = tag("/page?id=5", *PAGES)
    assert (status, err, site.paths) == (0, "", ["/page?id=5"])
    assert (message["id"], message["text"]) == (site.url("/page?id=5"), STORY)


@pytest.mark.parametrize(("lang", "language"), [("", "de"), ('lang="nl"', "nl")])
def test_the_server_states_the_encoding_and_a_last_hint_of_language(site, tag, lang, language):
    page = f"<html {lang}><p>Łódź</p></html>".encode("latin2")
    site.pages["/page"] = served(
        page, Content_Type="text/html; charset=latin2", Content_Language="de"
    )
    (message,) = tag("/page")[1]
    assert (message["text"], message["language"]) == ("Łódź", language)


@pytest.mark.parametrize(
    ("page", "cause"), [(None, "status 404"), (b'{"title": "Too Many Requests"}', "not a feed")]
)
def test_a_failure_names_the_url_without_its_secrets(site, tag, page, cause):
    site.pages["/feed"] = page
    status, messages, err = tag("/feed?key=secret")
    assert (status, messages) == (1, [])
    assert f"{site.url('/feed')}: " in err
    assert cause in err
    assert "secret" not in err


def test_pages_are_fetched_only_if_asked_for_and_allowed(site, texts):
    site.pages["/a"] = PAGE.encode()
    assert texts(["/a"]) == ([SUMMARY], "")
    found, err = texts(["/a"], "--fetch-pages")
    assert (found, site.paths) == ([SUMMARY], ["/feed", "/feed"])
    assert "--allowed-networks" in err
    assert texts(["/a"], *PAGES) == ([STORY], "")


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (None, "status 404"),
        (served(b"%PDF-1.7 <p>", Content_Type="application/pdf"), "no HTML page"),
        (b"<html><p>Log in.</p></html>", "no more than the feed"),
        (PAGE.encode() * 10, "limit of 10,000 bytes"),
        (lambda request: request.server.closing.wait(), "no full answer"),
        (redirect("/"), "another page"),
        (redirect("/private/a"), "robots.txt disallows"),
        (redirect("ftp://127.0.0.1/"), "no http(s) URL"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_item_keeps_its_summary_if_its_page_fails(site, texts, page, cause):
    robots = b"User-agent: *\nDisallow: /private"
    site.pages = {"/robots.txt": robots, "/a": page, "/b": PAGE.encode(), "/": PAGE.encode()}
    seconds = "3" if cause == "no full answer" else "60"
    limits = ("--max-input-bytes", "10kB", "--fetch-timeout-seconds", seconds)
    found, err = texts(["/a", "/b"], *PAGES, *limits)
    assert found == [SUMMARY, STORY]
    assert cause in err
    assert site.paths.count("/robots.txt") == 1
    assert "/private/a" not in site.paths


@pytest.mark.parametrize(
    ("robots", "is_fetched"),
    [
        (None, True),
        (b"User-agent: other\nDisallow: /", True),
        (b"\xef\xbb\xbfUser-agent: *\nDisallow: /", False),
        (b"User-agent: *\nAllow: /\n\nUser-agent: speedread-feed\nDisallow: /a", False),
        (b"User-agent: *\nCrawl-delay: 3600", False),
        (b"User-agent: *\nRequest-rate: 1/1h", False),
        (served(b"", 503), False),
    ],
)
def test_robots_txt_is_obeyed(site, texts, robots, is_fetched):
    site.pages = {"/robots.txt": robots, "/a": PAGE.encode()}
    assert texts(["/a"], *PAGES)[0] == [STORY if is_fetched else SUMMARY]
    assert ("/a" in site.paths) == is_fetched


@pytest.mark.parametrize(("robots", "interval"), [(b"", "0.2"), (b"Crawl-delay: 0.2", "0")])
def test_a_host_is_paced(site, texts, robots, interval):
    site.pages = {"/robots.txt": b"User-agent: *\n" + robots, "/a": PAGE.encode()}
    assert texts(["/a?1", "/a?2"], *PAGES, "--page-interval-seconds", interval)[0] == [STORY] * 2
    assert min(later - earlier for earlier, later in pairwise(site.times[1:])) >= 0.2


def test_a_busy_host_is_left_alone(site, texts):
    site.pages = {"/a": served(b"", 429, Retry_After="3600"), "/b": PAGE.encode()}
    assert texts(["/a", "/b"], *PAGES)[0] == [SUMMARY, SUMMARY]
    assert "/b" not in site.paths
