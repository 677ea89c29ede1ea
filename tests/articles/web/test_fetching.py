import socket
import time
from contextlib import aclosing
from email.utils import formatdate

import pytest

from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.settings import WebSettings
from speedread.articles.web.urls import public_name
from tests.articles.web.sites import redirect


async def get(url, conditions=None, seconds=60, max_bytes=10_000):
    async with aclosing(Fetcher(WebSettings(seconds), max_bytes)) as fetcher:
        return await fetcher.fetch_source(url, conditions)


async def test_an_etag_spares_the_second_download(site):
    site.pages["/feed"] = b"one"
    first = await get(site.url("/feed"))
    assert first.body == b"one"
    with pytest.raises(FetchError, match="304"):
        await get(site.url("/feed"), first.conditions)
    site.pages["/feed"] = b"two"
    assert (await get(site.url("/feed"), first.conditions)).body == b"two"


async def test_a_date_does_too_even_behind_a_redirect(site):
    date = formatdate(0, usegmt=True)
    site.pages["/old"] = lambda request: request.answer(301, headers={"Location": "/feed"})
    site.pages["/feed"] = lambda request: request.answer(
        304 if request.headers["If-Modified-Since"] == date else 200, b"", {"Last-Modified": date}
    )
    first = await get(site.url("/old"))
    with pytest.raises(FetchError, match="304"):
        await get(site.url("/old"), first.conditions)


async def test_a_login_follows_a_redirect_on_its_own_server(site):
    site.pages["/old"] = redirect(site.url("/feed"))
    site.pages["/feed"] = lambda request: request.answer(
        200, request.headers["Authorization"].encode()
    )
    assert (await get(site.url("/old", "ann:pw@127.0.0.1"))).body == b"Basic YW5uOnB3"


def drip(request):
    request.answer(200)
    while not request.server.closing.wait(0.02):
        request.wfile.write(b" ")


@pytest.mark.parametrize("page", [drip, lambda request: request.server.closing.wait()])
async def test_the_time_out_covers_the_whole_answer(site, page):
    site.pages["/feed"] = page
    with pytest.raises(FetchError, match=r"within 0\.3 s"):
        await get(site.url("/feed"), seconds=0.3)


async def test_the_size_limit_counts_unpacked_bytes(site):
    site.pages["/fits"], site.pages["/over"] = b" " * 10_000, b" " * 1_000_000
    assert len((await get(site.url("/fits"))).body) == 10_000
    with pytest.raises(FetchError, match="limit of 10,000 bytes"):
        await get(site.url("/over"))


@pytest.mark.parametrize(
    ("header", "seconds"),
    [(lambda: "600", 600), (lambda: formatdate(time.time() + 600), 600), (lambda: "soon", 0)],
)
async def test_a_busy_server_is_given_the_pause_it_asks_for(site, header, seconds):
    site.pages["/feed"] = lambda request: request.answer(429, headers={"Retry-After": header()})
    with pytest.raises(FetchError, match="429") as raised:
        await get(site.url("/feed"))
    assert raised.value.retry_seconds == pytest.approx(seconds, abs=60)


@pytest.mark.parametrize("target", ["loop", "file"])
async def test_redirects_end_and_stay_on_http(site, tmp_path, target):
    (tmp_path / "own.rss").write_text("<rss/>")
    location = {"loop": "/feed?key=secret", "file": (tmp_path / "own.rss").as_uri()}[target]
    site.pages["/feed"] = lambda request: request.answer(302, headers={"Location": location})
    with pytest.raises(FetchError, match="redirect") as raised:
        await get(site.url("/feed?key=secret"))
    assert "secret" not in str(raised.value)


async def test_a_refused_connection(site):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(FetchError, match="cannot connect"):
            await get(f"http://127.0.0.1:{unused.getsockname()[1]}/")


def test_secrets_in_a_url_are_not_shown():
    assert public_name("https://ann:pw@example.org:8/a?key=pw") == "https://example.org:8/a"
