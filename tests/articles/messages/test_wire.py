"""NewsML-G2 and NITF, as messages and as files."""

import io
import textwrap
from html import escape

import pytest

from speedread.articles import ArticleError
from speedread.articles.messages.bodies import UnreadFields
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


LEAD = "Greta Lindner hat am Montag in Köln den neuen Kai eröffnet."
MORE = "Der Bau hat sechs Jahre gedauert."
BODY = f"<p>{LEAD}</p><p>{MORE}</p>"


def inline(body, kind="application/xhtml+xml", tag="inlineXML"):
    return f'<{tag} contenttype="{kind}">{body}</{tag}>'


def nitf(body):
    return inline(f"<nitf><body><body.content>{body}</body.content></body></nitf>", "text/nitf")


@pytest.mark.parametrize(
    "content",
    [
        inline(f"<![CDATA[{BODY}]]>"),
        inline(escape(f"<html><body><h1>Kai</h1>{BODY}</body></html>"), tag="inlineData"),
        inline(escape(f"<nitf><body>{BODY}</body></nitf>"), "application/nitf+xml", "inlineData"),
        inline(f"<body><header><ul><li>Hafen</li></ul><p>{LEAD}</p></header><p>{MORE}</p></body>"),
        inline(f"<body><p class='keywords'>Hafen, NRW</p>{BODY}<footer>gl</footer></body>"),
        inline(f"<body><div class='has-caption'>{BODY}</div></body>"),
        inline(BODY) + inline(f"<doc><desk>Inland, Köln</desk>{BODY}</doc>", "application/xml"),
        nitf(f"<![CDATA[{BODY}]]>"),
        nitf(f"<block><p>{LEAD[:50]}…</p></block><block>{BODY}</block>"),
        nitf(f"<block class='online_lead'>Kai</block><block class='full_text'>{BODY}</block>"),
        "<remoteContent href='a.html'/>" + inline(BODY),
    ],
    ids=range(11),
)
def test_the_story_is_read_alone_and_once(content):
    article = read(item(content).encode())
    assert (article.text, article.unread_field) == (f"{LEAD}\n\n{MORE}", None)


@pytest.mark.parametrize("line", ["<p>{}</p>", "{}<br/>"])
def test_lines_are_joined_but_not_the_rows_of_a_table(line):
    story = [" ".join([LEAD, "Auch Dr. Tom Hale von der Rheinischen Hafenbau AG kam."] * 3), MORE]
    rows = [f"{name} und Umgebung, Pegel am Montag um acht Uhr 3,20 m" for name in ("Köln", "Bonn")]
    for width in (60, 64, 72):
        lines = [each for paragraph in story for each in textwrap.wrap(paragraph, width)] + rows
        text = read(item(nitf("".join(map(line.format, lines)))).encode()).text
        *paragraphs, first_row, second_row = text.split("\n\n")
        assert [" ".join(paragraphs), first_row, second_row] == [" ".join(story), *rows]
        assert all(each.endswith(("eröffnet.", "kam.", MORE)) for each in paragraphs)


def test_marked_up_names_are_whole_and_apart():
    person = "<person><name.given>Greta</name.given><name.family>Lindner</name.family></person>"
    place = "<location><city>Köln</city><country>Deutschland</country></location>"
    text = read(item(nitf(f"<p>{person} in {place}, <org>E</org><em>.ON</em></p>")).encode()).text
    assert text == "Greta Lindner in Köln, Deutschland, E.ON"


@pytest.mark.parametrize(
    "status", ['qcode="stat:canceled"', 'uri="http://cv.iptc.org/newscodes/pubstatusg2/canceled"']
)
def test_a_status_and_an_undated_embargo_are_shown_even_from_inside_json(status):
    xml = STORY.replace('qcode="stat:usable"/>', f"{status}/><embargoed/>")
    for value in (xml.encode(), {"status": "ok", "body": xml}):
        article = read(value)
        assert (article.meta["status"], article.meta["embargoed"]) == ("canceled", "indefinite")
        assert article.text == TEXT


def test_a_remote_body_is_warned_of():
    article, warnings = read(item("<remoteContent href='a.html'/>").encode()), []
    UnreadFields(warnings.append).note(article.unread_field)
    assert (article.meta["remote_content"], "is remote" in warnings[0]) == ("a.html", True)


def test_an_item_inside_another_is_not_read_again():
    assert read(item(inline(item(inline(BODY), headline=""))).encode()).text.count(LEAD) == 1


def test_ninjs_prefers_text_and_html_to_other_xml():
    coded = {"contentType": "application/xml", "value": f"<S><DESK>INR</DESK>{BODY}</S>"}
    assert read({"bodies": [coded, {"contenttype": "text/plain", "value": LEAD}]}).text == LEAD
