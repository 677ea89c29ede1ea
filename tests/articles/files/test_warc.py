import gzip
import io
import zlib

import pytest

from speedread.articles import read_articles
from speedread.articles.files.containers import zstd
from tests.articles.files.test_files import Pipe, scan
from tests.articles.support import SAMPLES, read

PAGE = b"<html><body><p>Berlin votes.</p></body></html>"
HTML = "Content-Type: text/html"


def record(body=PAGE, *headers, status="200 OK", kind="response", uri="https://example.org/a"):
    block = "".join(f"{line}\r\n" for line in (f"HTTP/1.1 {status}", *headers, "")).encode() + body
    head = (
        f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Target-URI: {uri}\r\nContent-Length: {len(block)}"
    )
    return head.encode() + b"\r\n\r\n" + block + b"\r\n\r\n"


def each_packed(data):
    return b"".join(gzip.compress(b"WARC/1.0" + part) for part in data.split(b"WARC/1.0")[1:])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, each_packed])
def test_each_page_is_an_article_under_its_address(pack):
    articles, faults = scan(Pipe(pack((SAMPLES / "two-pages.warc").read_bytes())))
    assert faults == []
    assert [(each["id"], each["title"]) for each in articles] == [
        ("https://example.org/0", "Quay to open"),
        ("https://example.org/1", "Bank chief quits"),
    ]


def test_other_records_are_passed_over():
    data = (
        record(kind="warcinfo")
        + record(kind="request")
        + record(PAGE, HTML, status="404 Not Found")
        + record(b"\x89PNG", "Content-Type: image/png")
        + record(b"User-agent: *")
        + record(uri="https://example.org/b")
    )
    articles, faults = scan(io.BytesIO(data))
    assert ([each["id"] for each in articles], faults) == (["https://example.org/b"], [])


def test_the_servers_headers_are_heeded():
    packed = gzip.compress("<html><p>Łódź</p></html>".encode("latin2"))
    data = record(
        b"%x\r\n%b\r\n0\r\n\r\n" % (len(packed), packed),
        *(f"{HTML}; charset=ISO-8859-2", "Content-Language: de"),
        *("Content-Encoding: gzip", "Transfer-Encoding: chunked"),
    )
    (message,) = read_articles(io.BytesIO(data), on_error=pytest.fail)
    assert (read(message.value).text, read(message.value).language) == ("Łódź", "de")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (record(PAGE * 100, HTML), "input_too_large"),
        (record(gzip.compress(PAGE * 100), HTML, "Content-Encoding: gzip"), "input_too_large"),
        (record(b"\x1b\x00", HTML, "Content-Encoding: br"), "packed with br"),
        (record(gzip.compress(PAGE)[:-12], HTML, "Content-Encoding: gzip"), "cut short"),
        (record(b"40\r\n" + PAGE, HTML, "Transfer-Encoding: chunked"), "cut short"),
        (record(b"%PDF-1.7 <p>", HTML), "PDF"),
        (record(uri="https://example.org/a\r\nWARC-Segment-Number: 1"), "segments"),
    ],
    ids=range(7),
)
def test_a_bad_page_spares_the_rest(bad, cause):
    articles, (fault,) = scan(io.BytesIO(bad + record()), max_input_bytes=1000)
    assert len(articles) == 1
    assert fault.startswith("-, record 1: ")
    assert cause in fault


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("kept", range(3, len(record()) - 4, 7))
def test_a_file_that_is_cut_short_says_so(pack, kept):
    articles, (fault,) = scan(io.BytesIO(pack(record() + record()[:kept])))
    assert len(articles) == 1
    assert "WARC file is" in fault


def test_packed_data_that_is_cut_short_says_so():
    data = gzip.compress(record()) + gzip.compress(record())[:-20]
    articles, (fault,) = scan(io.BytesIO(data))
    assert len(articles) == 1
    assert "cannot be read to its end" in fault


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_is_not_taken_for_text(encoding):
    articles, (fault,) = scan(io.BytesIO(record().decode().encode(encoding)))
    assert (articles, "WARC file was saved anew" in fault) == ([], True)


def test_a_file_is_streamed():
    stream = io.BytesIO(record() * 20_000)
    next(read_articles(stream, on_error=pytest.fail))
    assert stream.tell() < 200_000


@pytest.mark.parametrize(
    ("body", "header"),
    [
        (b"%x\r\n%b\r\n0\r\n\r\n" % (len(PAGE), PAGE), "Transfer-Encoding: Chunked"),
        (gzip.compress(PAGE), "Server: a"),
        (zlib.compress(PAGE), "Content-Encoding: Deflate"),
        (zstd.compress(PAGE), "Content-Encoding: zstd"),
        (PAGE, "Content-Encoding: br\r\nTransfer-Encoding: chunked"),
    ],
    ids=range(5),
)
def test_a_page_is_unpacked_by_what_it_is(body, header):
    articles, faults = scan(io.BytesIO(record(body, HTML, header)))
    assert ([each["text"] for each in articles], faults) == (["Berlin votes."], [])


def test_arc_and_wet_files():
    reply = b"HTTP/1.1 200 OK\r\n\r\n" + PAGE
    arc = b"filedesc://a 0.0.0.0 20260305100000 text/plain 8\n1 0 a\nb\n\n"
    arc += b"https://example.org/a 0.0.0.0 20260305100000 text/html %d\n%b\n" % (len(reply), reply)
    wet = b"WARC/1.0\r\nWARC-Type: conversion\r\nWARC-Target-URI: https://example.org/a\r\n"
    wet += b"Content-Type: text/plain\r\nContent-Length: 13\r\n\r\nBerlin votes.\r\n\r\n"
    article = {"id": "https://example.org/a", "title": "", "text": "Berlin votes."}
    assert scan(io.BytesIO(arc)) == scan(io.BytesIO(wet)) == ([article], [])


@pytest.mark.parametrize("filler", [b"a", b"X: a\r\n", b" a\r\n"])
def test_endless_headers_are_refused_before_much_is_read(filler):
    stream = io.BytesIO(b"WARC/1.0\r\nX: " + filler * (5_000_000 // len(filler)))
    assert "nothing but headers" in scan(stream)[1][0]
    assert stream.tell() < 2_000_000
