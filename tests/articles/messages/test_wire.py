"""NewsML-G2 and NITF, as messages and as files."""

import io

import pytest

from speedread.articles import ArticleError
from tests.articles.files.test_files import scan
from tests.articles.support import SAMPLES, read

NITF = """<nitf xmlns="http://iptc.org/std/NITF/2006-10-18/"><head><title>Slug</title>
<docdata><doc-id id-string="n1"/><key-list><keyword key="ports"/></key-list></docdata></head>
<body xml:lang="de"><body.head><hedline><hl1>Kai in
  Köln</hl1></hedline><byline>Von Tom Hale</byline></body.head>
<body.content><media><media-caption><p>Ein Kran.</p></media-caption></media>
<block><p><person>Greta
  Lindner</person> lobt <org>AT&amp;T</org>.</p><hl2>Mehr</hl2><hl2>Caf&eacute;</hl2></block>
</body.content><body.end><tagline>th/gl</tagline></body.end></body></nitf>"""
TEXT = "Greta Lindner lobt AT&T.\n\nMehr\n\nCafé"
XHTML = """<html xmlns="http://www.w3.org/1999/xhtml"><head><title>Slug</title></head><body>
<h1>Kai in Köln</h1><p>Greta Lindner lobt AT&amp;T.</p><script/>
<p>Mehr<br/>Café</p></body></html>"""


def item(content, kind="text", headline="<headline>Kai in Köln</headline>"):
    return f"""<newsItem xmlns="http://iptc.org/std/nar/2006-10-01/" guid="n1" xml:lang="de">
    <itemMeta><itemClass qcode="ninat:{kind}"/><pubStatus qcode="stat:usable"/></itemMeta>
    <contentMeta>{headline}<keyword>ports</keyword></contentMeta>
    <contentSet>{content}</contentSet></newsItem>"""


def message(*items):
    return f"<newsMessage><itemSet><packageItem/>{''.join(items)}</itemSet></newsMessage>"


STORY = item(f"<inlineXML>{NITF}</inlineXML>")
FORMS = {
    "NITF": NITF,
    "NITF with a DTD": f'<!DOCTYPE nitf SYSTEM "nitf-3-6.dtd">{NITF}',
    "NITF in an item": STORY,
    "XHTML in an item": item(f"<inlineXML>{XHTML}</inlineXML>"),
    "a headline in the XHTML alone": item(f"<inlineXML>{XHTML}</inlineXML>", headline=""),
    "plain text in an item": item(f"<inlineData><![CDATA[{TEXT}]]></inlineData>"),
    "a story with its picture": message(item("", "picture"), STORY),
}


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16", None])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_story(form, encoding):
    prolog = f'<?xml version="1.0" encoding="{encoding}"?>\n' if encoding else ""
    data = (prolog + FORMS[form]).encode(encoding or "utf-8")
    article = read(data)
    assert (article.id, article.title, article.text) == ("n1", "Kai in Köln", TEXT)
    assert (article.language, article.meta["categories"]) == ("de", ["ports"])
    assert scan(io.BytesIO(data)) == ([{"id": "n1", "title": "Kai in Köln", "text": TEXT}], [])


def test_field_paths_do_not_spoil_it():
    article = read(STORY.encode(), id_field="a.id", title_field="a.head", text_field="a.story")
    assert (article.id, article.title, article.text) == ("n1", "Kai in Köln", TEXT)


def test_a_file_may_hold_many_stories():
    articles, faults = scan(SAMPLES / "newsml-xhtml.xml")
    assert faults == []
    assert [(each["id"], each["title"], each["text"][:14]) for each in articles] == [
        ("urn:example:0", "Bank chief quits", "Ingrid Solvang"),
        ("urn:example:1", "Strike ends", "Drivers in Lis"),
    ]


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (message(STORY, STORY), "not_an_article: The message holds 2 stories"),
        (item("", "picture"), "not_an_article: .* picture"),
        (message(), "not_an_article: .* no news item"),
        (STORY[:-20], "unsupported_format: The XML is broken or cut short at line"),
    ],
    ids=range(4),
)
def test_refusals(xml, cause):
    with pytest.raises(ArticleError, match=cause):
        read(xml.encode())


def test_entities_read_no_file_and_do_not_swell(tmp_path):
    (tmp_path / "private").write_text("Secret")
    swelling = "".join(f'<!ENTITY e{n} "{f"&e{n + 1};" * 10}">' for n in range(9))
    for entities in (
        f'<!ENTITY e0 SYSTEM "file://{tmp_path}/private">',
        swelling + '<!ENTITY e9 "a">',
    ):
        with pytest.raises(ArticleError, match="unsupported_format"):
            read(f"<!DOCTYPE nitf [{entities}]><nitf><body><p>&e0;</p></body></nitf>".encode())


def test_the_standards_own_examples(data_dir):
    articles, faults = scan(data_dir / "newsml")
    stories = [each for each in articles if not each["id"].endswith("SOURCE.txt")]
    assert [(each["title"][:11], len(each["text"].split("\n\n"))) for each in stories] == [
        ("Fed to halt", 1),
        ("Preview: Ar", 6),
        ("Arizona Dia", 1),
        ("Fed to halt", 2),
    ]
    codes = [fault.split(": ")[1] for fault in faults]
    assert codes == ["empty_article"] * 4 + ["unsupported_format"] + ["not_an_article"] * 2
