"""`speedread tag URL`, and the pages of a feed's items."""

import gzip
import json
import zlib
from itertools import pairwise

import pytest

from speedread.cli.main import main
from tests.articles.html.test_html import PAGE, PARAGRAPHS
from tests.articles.web.sites import redirect

STORY = "\n\n".join(PARAGRAPHS)
TITLE = "Talks drag on in Geneva"
SUMMARY = "Kenya and Norway differ."
PAGES = ("--fetch-pages", "--allowed-networks", "127.0.0.1", "--page-interval-seconds", "0")


def rss(*links):
    items = "".join(
        f"<item><link>{link}</link><title>{TITLE}</title><description>{SUMMARY}</description></item>"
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
        (f"<html><h1>{TITLE}</h1><p>One moment, we are checking.</p></html>".encode(), "another"),
        (served(gzip.compress(PAGE.encode())[:-70], Content_Encoding="gzip"), "cut short"),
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
        (b"User-agent: *\nCrawl-delay: 3600", True),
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


def with_cookie(request):
    if request.headers["Cookie"] == "seen=a/b":
        request.answer(200, PAGE.encode())
    else:
        request.answer(302, headers={"Location": "/a", "Set-Cookie": "seen=a/b"})


def signed(request):
    request.answer(200 if request.path.endswith("?k=a%2Fb%3a%7E") else 403, PAGE.encode())


def busy_once(request):
    request.answer(200 if "/a" in request.server.paths else 503, PAGE.encode())


REFRESH = "<meta http-equiv='Refresh' content='0; URL=/b'>"


@pytest.mark.parametrize(
    "page",
    [
        served(f"<html><head>{REFRESH}</head></html>".encode(), Content_Type="text/html"),
        served(
            PAGE.replace(
                "<head>", f"<head><noscript>{REFRESH.replace('/b', '/c')}</noscript>"
            ).encode(),
            Content_Type="text/html",
        ),
        served(PAGE.encode(), 203, Content_Security_Policy="a " * 5000),
        served(gzip.compress(PAGE.encode()), Content_Encoding="x-gzip"),
        served(zlib.compress(PAGE.encode())[2:-4], Content_Encoding="deflate"),
        redirect("/signed?k=a%2Fb%3a%7E"),
        with_cookie,
        busy_once,
    ],
    ids=range(8),
)
def test_a_page_is_reached_as_a_browser_would_reach_it(site, texts, page):
    robots = b"User-agent: *\nCrawl-delay: 120" if page is not busy_once else None
    site.pages = {"/robots.txt": robots, "/a": page, "/b": PAGE.encode(), "/signed": signed}
    assert texts(["/a"], *PAGES) == ([STORY], "")


def test_a_long_delay_holds_from_page_to_page(site, texts):
    site.pages = {"/robots.txt": b"User-agent: *\nRequest-rate: 1/1h", "/a": PAGE.encode()}
    assert texts(["/a?1", "/a?2"], *PAGES)[0] == [STORY, SUMMARY]


def test_a_relative_link_starts_where_the_feed_was_found(site, tag):
    site.pages = {"/old": redirect("/news/feed?key=secret"), "/news/feed": rss("a")}
    assert tag("/old")[1][0]["meta"]["url"] == site.url("/news/a")


def test_a_news_sitemap_serves_as_a_feed(site, tag, tmp_path, capfd):
    news = f"<n:news><n:title>{TITLE}</n:title></n:news>"
    pages = f"<url><loc>{site.url('/a')}</loc>{news}</url><url><loc>/about</loc></url>"
    site.pages = {"/map": f"<urlset xmlns:n='urn:n'>{pages}</urlset>".encode(), "/a": PAGE.encode()}
    (message,) = tag("/map", *PAGES)[1]
    assert (message["id"], message["title"], message["text"]) == (site.url("/a"), TITLE, STORY)
    (tmp_path / "map.xml").write_bytes(site.pages["/map"])
    assert main(["tag", str(tmp_path / "map.xml"), *PAGES]) == 0
    assert json.loads(capfd.readouterr().out) == message


def test_a_proxy_needs_no_scheme(site, tag, monkeypatch):
    monkeypatch.setenv("http_proxy", site.url("").removeprefix("http://"))
    site.pages = {site.url("/feed"): rss(site.url("/a")), site.url("/a"): PAGE.encode()}
    assert tag("/feed", *PAGES)[1][0]["text"] == STORY
