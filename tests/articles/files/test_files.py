import bz2
import csv
import gzip
import io
import json
import lzma
import re
import tarfile
import zipfile

import pytest

from speedread.articles import AnnotatorOptions, ArticleError, read_articles
from speedread.articles.files.containers import zstd
from tests.articles.html.test_html import PAGE
from tests.articles.support import read

SCOPE = re.compile(r"\A[0-9a-f]{12}:")
ARTICLES = [
    {"id": "a1", "title": "Köln; Bonn", "text": 'She said "yes, {now}]" in Zürich.\\'},
    {"id": "a2", "title": "Second", "text": "One.\n\nTwo & three."},
]
LINES = "".join(json.dumps(article, ensure_ascii=False) + "\n" for article in ARTICLES)
RSS = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!-- a comment --><rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/">
<channel><title>Wire</title><language>en-GB</language>
<item><guid isPermaLink="false">a1</guid><title>Köln; Bonn</title>
<description>She said "yes, {now}]" in Zürich.\\</description></item>
<item><link>a2</link><title>Second</title><description>Less.</description>
<content:encoded><![CDATA[<p>One.</p><p>Two &amp; three.</p>]]></content:encoded></item>
</channel></rss>"""
ATOM = """<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="en">
<entry><id>a1</id><title>Köln; Bonn</title><summary>She said "yes, {now}]" in Zürich.\\</summary>
</entry><entry><id>a2</id><title>Second</title><content type="xhtml">
<div xmlns="http://www.w3.org/1999/xhtml"><p>One.</p><p>Two &amp; three.</p></div></content></entry>
</feed>"""


def table(delimiter=",", **options):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(ARTICLES[0]), delimiter=delimiter, **options)
    writer.writeheader()
    writer.writerows(ARTICLES)
    return text.getvalue()


FILES = {
    "lines.jsonl": LINES,
    "blank-lines.jsonl": "\r\n" + LINES.replace("\n", "\r\n\r\n"),
    "lines.json": LINES,
    "array.json": json.dumps(ARTICLES, ensure_ascii=False),
    "array.jsonl": json.dumps(ARTICLES, indent=2),
    "array-of-lines.json": "[\n" + LINES.replace("}\n{", "},\n{") + "]",
    "jq.json": "\n".join(json.dumps(article, indent=2) for article in ARTICLES),
    "newsapi.json": json.dumps({"status": "ok", "articles": ARTICLES}),
    "jsonfeed.json": json.dumps({"title": "Wire", "description": "d", "items": ARTICLES}, indent=1),
    "commas.csv": table(),
    "quoted.csv": table(quoting=csv.QUOTE_ALL),
    "semicolons.csv": "sep=;\r\n" + table(";") + ";;\r\n",
    "heading.csv": "Headlines,,\r\n\r\n" + table(),
    "spaced.csv": table(quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "excel.txt": table("\t"),
    "feed.rss": RSS,
    "feed.xml": ATOM,
}


class Pipe(io.RawIOBase):
    """It cannot seek, and has only a few bytes ready at a time."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def read(self, size):
        return self._data.read(min(size, 3))


def scan(source, **options):
    faults = []
    messages = read_articles(
        source,
        AnnotatorOptions(**options),
        on_error=lambda place, error: faults.append(f"{place}: {error}"),
    )
    articles = [read(message.value, **options) for message in messages]
    return [
        {"id": SCOPE.sub("", each.id), "title": each.title, "text": each.text} for each in articles
    ], faults


@pytest.fixture
def scan_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save_and_scan(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return scan(name, **options)

    return save_and_scan


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", FILES)
def test_every_kind_of_file_with_its_name_and_without(scan_file, name, encoding):
    data = FILES[name].encode(encoding)
    assert scan_file(name, data) == (ARTICLES, [])
    assert scan(Pipe(data)) == (ARTICLES, [])


@pytest.mark.parametrize("limit", range(95, 125))
def test_an_array_on_one_line_may_be_larger_than_the_limit(limit):
    data = json.dumps(ARTICLES * 20, ensure_ascii=False).encode()
    assert scan(io.BytesIO(data), max_input_bytes=limit) == (ARTICLES * 20, [])


@pytest.mark.parametrize("name", ["lines.jsonl", "array.json", "commas.csv"])
def test_the_first_article_comes_before_much_is_read(name):
    stream = io.BytesIO(FILES[name].encode() * 20_000)
    options = AnnotatorOptions(max_input_bytes=100_000)
    assert next(read_articles(stream, options, on_error=pytest.fail)).id == "a1"
    assert stream.tell() < 3 * options.max_input_bytes


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def in_zip(content):
    return zipped({"__MACOSX/._a": b"\0\0", "news/": b"", "news/a": content})


def in_tar(content):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        member = tarfile.TarInfo("./news/a")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress, in_zip, in_tar]
)
def test_packed_files_and_their_damage(scan_file, pack):
    packed = pack(LINES.encode())
    assert scan_file("packed", packed) == scan(Pipe(packed)) == (ARTICLES, [])
    _, (fault,) = scan_file("packed", packed[: len(packed) // 2])
    assert fault.startswith("packed: The file cannot be read")


def test_a_folder_is_read_in_order_without_hidden_files_or_loops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "news/a").mkdir(parents=True)
    (tmp_path / "news/a/loop").symlink_to(tmp_path / "news")
    for name in ("b.txt", "a/c.txt", ".hidden"):
        (tmp_path / "news" / name).write_text("Berlin votes.")
    articles, faults = scan("news")
    assert ([each["id"] for each in articles], faults) == (["news/a/c.txt", "news/b.txt"], [])


@pytest.mark.parametrize(
    "text",
    [
        "[Reuters] Berlin votes.\n\nSo does Rome.\n",
        "Text, pictures and sound\nThey were all lost in the fire.\n",
        "Title\nBody\n",
        "Summary\nThe council\nmet.\n",
        "Some 1,000 came\nAbout 2,000 left\n",
        "Berlin, Monday\nThe council met, and rose.\n",
        "Text, pictures and sound\nThey were lost, all of them.\n",
        "<SIEGn.DE> rose on Monday.\n",
        "A list follows.\nsummary, details\nfirst, second\n",
    ],
)
def test_a_text_file_is_one_article_under_its_name(scan_file, text):
    assert scan_file("a.txt", text) == ([{"id": "a.txt", "title": "", "text": text}], [])
    assert [each["text"] for each in scan(Pipe(text.encode()))[0]] == [text]


@pytest.mark.parametrize(
    ("name", "content", "texts"),
    [
        ("a.csv", "id, title, text\na, A, One.\nb, B, Two.\n", ["One.", "Two."]),
        ("a.csv", "nr; text\n1; One.\n2; Two.\n", ["One.", "Two."]),
        ("a.csv", "Export\n\nid, text\na, One.\n", ["One."]),
        ("a.csv", "id,text,the day it was filed\na,One.,3\n", ["One."]),
        ("a.csv", "text\nOne, or so.\nTwo.\n", ["One, or so.", "Two."]),
        ("a.csv", "Nr;Meldung\n1;Berlin wählt, sagt sie.\n", []),
        ("a.csv", "nr, day, piece\n1, 3, Berlin votes.\n", []),
        ("a.tsv", "a1\tA vote\tBerlin votes.\na2\tAnother\tSo does Rome.\n", []),
        ("a.jsonl", "x\ny\nz\n" + '{"text": "One."}\n' * 4, ["One."] * 4),
    ],
)
def test_a_pipe_reads_as_a_named_file_does(scan_file, name, content, texts):
    (named, named_faults), (piped, faults) = scan_file(name, content), scan(Pipe(content.encode()))
    assert [each["text"] for each in piped] == texts
    assert (piped, faults) == (named, [fault.replace(name, "-", 1) for fault in named_faults])
    assert texts or "--text-field" in faults[0]


@pytest.mark.parametrize("prolog", ["", '<?xml version="1.0"?>\n', "<!-- export -->\n"])
@pytest.mark.parametrize(
    ("xml", "root"),
    [
        ("<articles><article><title>A</title><body>B</body></article></articles>", "articles"),
        ("<DOC>\n<TEXT>Berlin votes.</TEXT></DOC><DOC>b</DOC>\n", "DOC"),
        ("<article><headline>A</headline><p>B</p></article>", "article"),
        ("<article><title>A</title><p>B</p></article>", "article"),
        ("<news-item><headline>A</headline></news-item>", "news-item"),
        ('<x:story xmlns:x="urn:x"><p>Cut sho', "story"),
        ("<NewsML><NewsItem><html><p>A</p></html></NewsItem></NewsML>", "NewsML"),
        ("<note>Berlin votes.</note>", "note"),
    ],
)
def test_other_xml_is_refused_by_name(prolog, xml, root):
    articles, (fault,) = scan(Pipe((prolog + xml).encode()))
    assert not articles
    assert f"unsupported_format: The XML, whose root is <{root}>" in fault
    with pytest.raises(ArticleError, match=f"<{root}>"):
        read((prolog + xml).encode())


@pytest.mark.parametrize(
    "markup",
    [
        '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><p>Hi</p></html>',
        "<article><h1></h1><p>Hi</p></article>",
        "<amp-layout><p>Hi</p></amp-layout>",
        "<p><o:p>Hi</o:p></p>",
    ],
)
def test_html_is_not_taken_for_xml(markup):
    assert [each["text"] for each in scan(Pipe(markup.encode()))[0]] == ["Hi"]


@pytest.mark.parametrize("before", [b"", LINES.encode()])
@pytest.mark.parametrize("blank", [b"\n", b"\r\n", b" \t\n"])
def test_endless_blank_lines_are_refused_before_much_is_unpacked(before, blank):
    stream = io.BytesIO(gzip.compress(before) + gzip.compress(blank * 1_000_000) * 1000)
    articles, (fault,) = scan(stream)
    assert articles == (ARTICLES if before else [])
    assert "blank lines in a row" in fault
    assert stream.tell() < len(stream.getvalue()) / 4


def test_a_page_is_one_article(scan_file):
    ((article,), faults) = scan_file("a.html", PAGE)
    assert (article["id"], article["title"], faults) == ("a.html", "Talks drag on", [])


@pytest.mark.parametrize(
    "bad", ["not json", '{"text": "cut', "42", "{}", '{"text": "%s"}' % ("a" * 900)]
)
@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_bad_line_is_reported_by_its_number_and_the_rest_goes_on(bad, number):
    lines = LINES.splitlines()
    lines.insert(number - 1, bad)
    articles, (fault,) = scan(io.BytesIO("\n".join(lines).encode()), max_input_bytes=200)
    assert articles == ARTICLES
    assert fault.startswith(f"-:{number}: ")


def test_a_bad_item_in_an_array_spares_the_rest(scan_file):
    first, second = LINES.splitlines()
    articles, faults = scan_file("a.json", f'[\n{first},\n{{"text" "a"}},\n7,\n{second},\n{{"te')
    assert articles == ARTICLES
    assert [fault.split(": ")[:2] for fault in faults] == [
        ["a.json:3", "invalid_json"],
        ["a.json:4", "not_an_article"],
        ["a.json:6", "invalid_json"],
    ]


def test_bad_rows_are_reported_by_their_first_line(scan_file):
    articles, faults = scan_file("a.csv", table() + 'a3,x,y,z\na4,,\na5,x,y\na6,x,"open\nmore\n')
    assert [article["id"] for article in articles] == ["a1", "a2", "a5"]
    assert [fault.split(": ")[0] for fault in faults] == ["a.csv:6", "a.csv:7", "a.csv:9"]


def test_a_table_keeps_every_cell():
    data = b"id,text,,text\n1," + b"a" * 200_000 + b",b,c\n"
    (message,) = read_articles(io.BytesIO(data), on_error=pytest.fail)
    assert json.loads(message.value) == {
        "id": "1",
        "text": "a" * 200_000,
        "column_3": "b",
        "text_4": "c",
    }


def test_columns_of_other_names_need_a_field_path(scan_file):
    content = "Nr;Meldung\n1;Berlin wählt, sagt sie.\n"
    assert "--text-field" in scan_file("a.csv", content)[1][0]
    articles, _ = scan_file("a.csv", content, id_field="nr", text_field="Meldung")
    assert articles == [{"id": "1", "title": "", "text": "Berlin wählt, sagt sie."}]


def test_field_paths_do_not_spoil_feeds_or_text(scan_file):
    paths = {"id_field": "a.id", "title_field": "a.head", "text_field": "a.story"}
    assert scan_file("a.rss", RSS, **paths) == (ARTICLES, [])
    assert scan_file("a.txt", "Hi", **paths) == ([{"id": "a.txt", "title": "", "text": "Hi"}], [])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xlsx", zipped({"[Content_Types].xml": "<Types/>"}), "save it as CSV"),
        ("a.pdf", b"%PDF-1.7\n", "PDF"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        ("a.xml", '<?xml version="1.0"?><list><a>b</a></list>', "neither RSS nor Atom"),
        ("a.rss", RSS[:-30], "cut short"),
        ("a.txt", "word " * 1000, "input_too_large"),
        ("a.txt", "\n" * 5000, "input_too_large"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_unreadable_files_name_the_cause(scan_file, name, content, cause):
    _, (fault,) = scan_file(name, content, max_input_bytes=2000)
    assert cause in fault


def test_a_feed_cannot_read_a_local_file(scan_file, tmp_path):
    (tmp_path / "private").write_text("Secret")
    doctype = f'<!DOCTYPE rss [<!ENTITY x SYSTEM "file://{tmp_path}/private">]>'
    item = "<item><title>a &x; b</title></item>"
    result = scan_file("a.rss", f"{doctype}<rss version='2.0'><channel>{item}</channel></rss>")
    assert len(result[0]) == 1
    assert "Secret" not in str(result)


def test_real_feeds(data_dir):
    feeds = [path for path in (data_dir / "feeds").iterdir() if path.name != "SOURCE.txt"]
    assert feeds
    for path in feeds:
        articles, faults = scan(path)
        data = path.read_bytes()
        assert (len(articles), faults) == (data.count(b"</item>") + data.count(b"</entry>"), [])
        for leftover in ("</p>", "<img", "&amp;", "&#", "Ã£", "\ufffd"):
            assert not any(leftover in each["title"] + each["text"] for each in articles), path
