"""`speedread-feed` between a loopback server and the real broker."""

import asyncio
import contextlib
import json
import signal
import socket
import sys

from deploy.kafka.client import eventually
from tests.articles.files.test_files import SCOPE
from tests.articles.html.test_html import PAGE, PARAGRAPHS

SLOW_CLOCK = "import time; true = time.time; time.time = lambda: true() - 60"


def rss(*items, stamp="Mon, 05 Jan 2026 10:00:00 GMT"):
    body = "".join(
        f"<item><guid>{guid}</guid><title>{title}</title><pubDate>{stamp}</pubDate></item>"
        for guid, title in items
    )
    return f"<rss version='2.0'><channel><title>Wire</title>{body}</channel></rss>".encode()


@contextlib.asynccontextmanager
async def running(servers, topic, *arguments):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "speedread_worker.feed", *map(str, arguments)),
        *("--bootstrap-servers", servers, "--input-topic", topic),
        stderr=asyncio.subprocess.PIPE,
    )
    try:
        async with asyncio.timeout(240):
            yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def finish(process):
    _, log = await process.communicate()
    return process.returncode, log.decode()


async def feed(pipeline, *arguments):
    async with running(pipeline.kafka.servers, pipeline.input, *arguments) as process:
        return await finish(process)


async def published(pipeline):
    records = await pipeline.kafka.read(pipeline.input)
    return sorted(
        (SCOPE.sub("", record.key.decode()), json.loads(record.value)["title"])
        for record in records
    )


async def test_files_reach_the_worker_under_their_ids(pipeline, tmp_path):
    folder = tmp_path / "news"
    folder.mkdir()
    (folder / "a.csv").write_bytes("Title\nZürich votes\n".encode("cp1252"))
    (folder / "b.rss").write_bytes(rss(("r", "Angela Merkel speaks")))
    (folder / "c.jsonl").write_text("".join(f'{{"id": {n}, "title": "a"}}\n' for n in range(1200)))
    assert await feed(pipeline, folder) == (
        0,
        f"speedread-feed: 1202 published to {pipeline.input}, 0 failed\n",
    )

    pipeline.start_worker()
    await pipeline.caught_up()
    records = await pipeline.kafka.read(pipeline.output)
    messages = {record.key.decode(): json.loads(record.value) for record in records}
    assert len(messages) == 1202
    assert all(message["id"] == key for key, message in messages.items())
    (item,) = (message for key, message in messages.items() if key.endswith(":r"))
    assert item["entities"][0]["text"] == "Angela Merkel"
    assert "Zürich votes" in {message["title"] for message in messages.values()}


async def test_bad_and_oversized_lines_spare_the_rest(new_pipeline, kafka, tmp_path):
    pipeline = await new_pipeline(kafka, input={"config": {"max.message.bytes": "2000"}})
    titles = {"fits": "a" * 1800, "over": "a" * 2000, "last": "a"}
    lines = [json.dumps({"id": key, "title": title}) for key, title in titles.items()]
    (tmp_path / "a.jsonl").write_text("\n".join(["{oops", *lines]))
    status, log = await feed(pipeline, tmp_path / "a.jsonl")
    assert status == 1
    assert "a.jsonl:1: invalid_json" in log
    assert "a.jsonl:3: The record's" in log
    assert [key for key, _ in await published(pipeline)] == ["fits", "last"]


async def test_polling_publishes_each_change_once_and_outlasts_a_failure(pipeline, site):
    async def serve(page, status):
        """Wait until the page has been fetched and dealt with, which a later request shows."""
        site.pages["/feed"] = page
        start = len(site.requests) + 1
        await eventually(lambda: site.requests[start:].count(("/feed", status)) > 1, "two polls")

    arguments = (site.url("/feed"), "--poll-interval-seconds", "0.05")
    async with running(pipeline.kafka.servers, pipeline.input, *arguments) as process:
        await serve(rss(("a", "A"), ("b", "B")), 304)
        await serve(None, 404)
        await serve(rss(("c", "C"), ("a", "A2"), ("b", "B"), stamp="today"), 304)
        process.send_signal(signal.SIGTERM)
        status, log = await finish(process)
    assert await published(pipeline) == [("a", "A"), ("a", "A2"), ("b", "B"), ("c", "C")]
    assert status == 0
    assert "/feed: the server answered with status 404" in log


async def test_a_state_file_prevents_repeats_after_a_restart(pipeline, site, tmp_path):
    arguments = (site.url("/feed?key=secret"), "--once", "--state-file", tmp_path / "state")
    for page in (rss(("a", "A")), rss(("a", "A")), rss(("b", "B"), ("a", "A"))):
        site.pages["/feed"] = page
        status, log = await feed(pipeline, *arguments)
        assert status == 0
        assert "secret" not in log + (tmp_path / "state").read_text()
    assert [status for _, status in site.requests] == [200, 304, 200]
    assert await published(pipeline) == [("a", "A"), ("b", "B")]


async def test_only_whole_feeds_are_published(pipeline, site):
    atom = "<feed xmlns='http://www.w3.org/2005/Atom'><entry><id>a</id><title>Łódź</title></entry>"
    site.pages = {
        "/atom": lambda request: request.answer(
            200, f"{atom}</feed>".encode("iso-8859-2"), {"Content-Type": "text/xml; charset=latin2"}
        ),
        "/json": b'{"version": "1.1", "title": "Wire", "items": [{"id": "j", "title": "J"}]}',
        "/empty": b'{"version": "1.1", "title": "Wire", "items": []}',
        "/login": b"<html><body><p>Please sign in.</p></body></html>",
        "/busy": b'{"title": "Too Many Requests", "detail": "Try later"}',
        "/cut": rss(("x", "X"), ("y", "Cut short"))[:-80],
    }
    status, log = await feed(pipeline, "--once", *map(site.url, site.pages))
    assert await published(pipeline) == [("a", "Łódź"), ("j", "J")]
    assert status == 1
    assert "/login: This is not RSS" in log
    assert "/busy: This is not a feed" in log
    assert "/cut: The feed is cut short" in log


async def test_two_feeds_with_pages_and_languages(pipeline, site, tmp_path):
    def wire(link):
        item = f"<guid>1</guid><link>{link}</link><title>Talks in Geneva</title>"
        item += "<description>Less</description>"
        return f"<rss version='2.0'><channel><item>{item}</item></channel></rss>".encode()

    site.pages = {"/a": wire("/story"), "/b": wire("/gone"), "/story": PAGE.encode()}
    arguments = (
        *(site.url("/a"), site.url("/b"), "--once", "--state-file", tmp_path / "state"),
        *("--fetch-pages", "--page-interval-seconds", "0", "--allowed-networks", "127.0.0.1"),
        *("--language", "de"),
    )
    status, log = await feed(pipeline, *arguments)
    assert status == 0
    assert "/b, item 1: keeping the feed's text: the server answered with status 404" in log
    site.pages["/a"] += b"\n"
    assert (await feed(pipeline, *arguments))[0] == 0

    records = await pipeline.kafka.read(pipeline.input)
    values = [json.loads(record.value) for record in records]
    assert len({record.key for record in records}) == 2
    assert sorted((value["language"], value["text"]) for value in values) == [
        ("de", "Less"),
        ("en-GB", "\n\n".join(PARAGRAPHS)),
    ]
    assert site.paths.count("/story") == 1


async def test_what_kafka_refuses_is_not_remembered(
    new_pipeline, kafka, site, tmp_path, monkeypatch
):
    # With a true clock, the broker would accept a record that reached it within the millisecond.
    (tmp_path / "sitecustomize.py").write_text(SLOW_CLOCK)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    config = {"message.timestamp.before.max.ms": "0"}
    pipeline = await new_pipeline(kafka, input={"config": config})
    site.pages["/feed"] = rss(("a", "A"))
    status, log = await feed(pipeline, site.url("/feed"), "--state-file", tmp_path / "state")
    assert status == 1
    assert f"cannot publish to {pipeline.input}" in log
    assert json.loads((tmp_path / "state").read_text())["feeds"] == {}


async def test_a_missing_topic_is_named(new_pipeline, kafka, tmp_path):
    pipeline = await new_pipeline(kafka, input=None)
    status, log = await feed(pipeline, tmp_path)
    assert (status, len(log.splitlines())) == (1, 1)
    assert f"no such topic: {pipeline.input}" in log


async def test_a_missing_file_and_a_missing_broker(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        servers = f"127.0.0.1:{unused.getsockname()[1]}"
        for source, status, cause in ((tmp_path / "no", 2, "neither"), (tmp_path, 1, "refused")):
            async with running(servers, "a", source, "--stall-timeout-seconds", "1") as process:
                result = await finish(process)
            assert (result[0], len(result[1].splitlines())) == (status, 1)
            assert cause in result[1]
