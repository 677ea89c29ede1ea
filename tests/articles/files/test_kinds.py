"""What is not plain text: mail, which is read, and the rest, which is refused by name."""

import base64
import gzip
import io
import pickle
import random
from email.message import EmailMessage

import pytest

from speedread.articles import ArticleError
from tests.articles.files.test_files import scan, zipped
from tests.articles.files.test_warc import record
from tests.articles.support import TEXT, TITLE, read

NOISE = random.Random(0).randbytes(3000)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (NOISE, "binary"),
        (pickle.dumps({"text": TEXT}), "binary"),
        (f"{TEXT}\n".encode() * 20 + NOISE, "binary"),
        (b"\xff\xd8\xff\xe0" + NOISE, "image"),
        (b"SQLite format 3\0" + NOISE, "SQLite"),
        (b"!<arch>\na.txt/ 0 0 0 644 20 `\n" + TEXT.encode(), "archive"),
        (base64.encodebytes(NOISE), "base64"),
        (base64.b64encode(TEXT.encode()), "base64"),
        ("Jos=C3=A9 Mu=C3=B1oz met the mayor of Leip=\nzig on Monday.", "quoted-printable"),
        (NOISE.hex(" ", 2), "encoded"),
        ("https://example.org/a\nhttps://example.org/b\n", "URLs"),
        ('10.0.0.1 - - [01/Dec/2026:10:00:00 +0000] "GET /a HTTP/1.1" 200 12\n' * 5, "log"),
        ("function f(a) { return a.b[0] + g(a); }\nvar x = f(y);\nif (x) { h(x); }\n", "code"),
        (f"HTTP/1.1 200 OK\r\nServer: a\r\n\r\n<html><p>{TEXT}</p></html>", "HTTP reply"),
        (f"BEGIN:VCALENDAR\nSUMMARY:{TEXT}\nEND:VCALENDAR\n", "calendar"),
        (f"1\n00:00:01,000 --> 00:00:04,000\n{TEXT}\n", "subtitles"),
        (f"-- dump\nINSERT INTO news VALUES (1, '{TEXT}');\n", "SQL"),
        ("".join(f"  {n} of 2 DOCUMENTS\n\n{TEXT}\n\n" for n in (1, 2)), "Nexis"),
        ("".join(f"Dokument {n} von 2\r\n{TEXT}\r\n" for n in (1, 2)), "Nexis"),
        (f"{TITLE}\n{TEXT}\nEnd of Document\n" * 2, "Nexis"),
        (f"<div><p>{TEXT}</p><p>Document LANT000020261201em1c00001</p></div>" * 2, "Factiva"),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_other_input_is_refused_by_name_as_a_file_and_as_a_message(content, name):
    data = content if isinstance(content, bytes) else content.encode()
    articles, (fault,) = scan(io.BytesIO(data))
    assert (articles, name in fault) == ([], True)
    with pytest.raises(ArticleError, match=f"unsupported_format.*{name}"):
        read(data)


@pytest.mark.parametrize(
    "text",
    [
        "Merkel in #Paris https://example.org/a via @wire",
        "Leipzig 2-1 Köln\nBayern 0-0 Mainz (HT: 0-0)\n",
        "Shr 12 cts vs 10 cts\nNet $1.2bn vs US$900m, +33.3% (Q3)\n\x03",
        "12 3.5 1,000 2026-03-05 " * 200,
        "«L'Élysée n'a rien dit», a-t-il déclaré.",
        "市長は3月5日、ライプチヒで橋(全長2km)を開通させた。",
        "प्रधानमंत्री ने सोमवार को पुल का उद्घाटन किया।",
        f"From: our correspondent\nDate: Monday\n\n{TEXT}",
        f"Document 1 of 2\n{TEXT}",
        "G7",
        "a" * 254 + " ajustar el plan",
    ],
    ids=range(11),
)
def test_text_of_any_script_and_make_is_plain(text):
    assert read(text.encode()).text == text


def mail(charset="utf-8", cte="quoted-printable", html=None):
    message = EmailMessage()
    message["From"], message["Subject"] = "Wire <wire@example.org>", "Zürich wählt"
    message.set_content(TEXT, charset=charset, cte=cte)
    if html:
        message.add_alternative(html, subtype="html")
        message.add_attachment(NOISE, maintype="image", subtype="png")
    return bytes(message)


@pytest.mark.parametrize(
    ("data", "count"),
    [
        (mail(), 1),
        (mail().decode().replace("\n", " \n").encode("utf-16"), 1),
        (b"\xef\xbb\xbf" + mail(cte="base64").replace(b"\n", b"\r\n"), 1),
        (mail("latin-1", "8bit"), 1),
        (mail(html=f"<p>{TEXT}</p>"), 1),
        ((b"From wire@example.org Thu Mar  5 10:00:00 2026\n" + mail() + b"\n") * 2, 2),
    ],
    ids=range(6),
)
def test_a_mail_message_is_an_article_and_is_no_message_for_the_worker(data, count):
    articles, faults = scan(io.BytesIO(data))
    assert [(each["title"], each["text"]) for each in articles] == [("Zürich wählt", TEXT)] * count
    assert faults == []
    with pytest.raises(ArticleError, match="mail"):
        read(data)


def test_a_bad_member_of_an_archive_is_named_and_spares_the_rest():
    members = {
        "a.docx": zipped({"[Content_Types].xml": "<Types/>"}),
        "b.gz": gzip.compress(NOISE)[:30],
        "c.txt": TEXT,
    }
    articles, faults = scan(io.BytesIO(zipped(members)))
    assert [each["text"] for each in articles] == [TEXT]
    assert [fault.split(": ")[0] for fault in faults] == ["-/a.docx", "-/b.gz"]
    assert "office document" in faults[0]


def test_a_wacz_file_gives_its_crawl_alone():
    members = {"archive/a.warc": record(), "pages/pages.jsonl": '{"title": "A"}'}
    articles, faults = scan(io.BytesIO(zipped(members | {"datapackage.json": "{}"})))
    assert ([each["text"] for each in articles], faults) == (["Berlin votes."], [])
