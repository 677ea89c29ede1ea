"""The agencies' formats: NewsML-G2, and NITF alone or inside it."""

import base64
from typing import Any

from lxml import etree
from lxml.etree import _Element

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.html.markup import read_markup
from speedread.articles.languages import first_hint
from speedread.articles.messages.publication import FOUND_DAY
from speedread.articles.messages.xml_documents import parse_xml
from speedread.text.decoding import decode_text

# The id, title, text and language under those names, and the fields for `meta`.
Story = dict[str, Any]

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_TEXT = ("picture", "graphic", "video", "audio", "animation", "interactive")
_NOT_STORY = ("body.head", "body.end", "media", "figure", "figcaption", "ed-msg", "alt-code")
_NITF_BLOCKS = ("block", "bq", "hl1", "hl2", "note", "fn", "credit", "dateline", "byline", "lh")


def read_stories(xml: str) -> list[Story]:
    """Return each text item. The pictures and packages that travel with them are no articles."""
    root = parse_xml(xml)
    items = list(root.iter("newsItem"))
    if not items:
        stories = [_nitf(nitf) for nitf in root.iter("nitf")]
    else:
        stories = [_news_item(item) for item in items if _item_class(item) not in _NOT_TEXT]
    if not stories:
        what = f"an item of the class {_item_class(items[0])}" if items else "no news item"
        raise ArticleError(ErrorCode.NOT_AN_ARTICLE, f"The NewsML-G2 holds {what}, and no story.")
    return stories


def _item_class(item: _Element) -> str:
    return (
        _first(item, "itemMeta/itemClass/@qcode", "itemMeta/itemClass/@uri")
        .replace("/", ":")
        .rpartition(":")[2]
    )


def _news_item(item: _Element) -> Story:
    renditions = [_rendition(each) for each in item.iterfind("contentSet/*")]
    inner = max(renditions, key=lambda each: len(read_markup(each["text"]).text), default={})
    summaries = "contentMeta/description[not(contains(@role, 'caption'))]"
    return inner | _filled(
        id=item.get("guid"),
        title=_first(
            item,
            "contentMeta/headline[not(@role) or contains(@role, 'main')]",
            "contentMeta/headline",
        ),
        language=first_hint(
            _first(item, "contentMeta/language/@tag"), inner.get("language"), _language_of(item)
        ),
        summary=_first(item, summaries),
        version=item.get("version"),
        published=_first(item, "itemMeta/versionCreated"),
        **{FOUND_DAY: _first(item, "contentMeta/contentCreated", "itemMeta/firstCreated")},
        embargoed=_first(item, "itemMeta/embargoed"),
        status=_first(item, "itemMeta/pubStatus/@qcode").rpartition(":")[2],
        provider=_first(item, "itemMeta/provider/name", "itemMeta/provider/@*"),
        author=_first(item, "contentMeta/by", "contentMeta/creator/name"),
        dateline=_first(item, "contentMeta/dateline"),
        slugline=_first(item, "contentMeta/slugline"),
        categories=_all(item, "contentMeta/subject/name[1] | contentMeta/keyword"),
        copyright=_first(item, "rightsInfo/copyrightNotice"),
    )


def _rendition(content: _Element) -> Story:
    if content.tag == "inlineData" and "text" in content.get("contenttype", "text"):
        text = content.text or ""
        return {"text": _decoded(text) if "base64" in content.get("encoding", "") else text.strip()}
    if content.tag != "inlineXML":
        return {"text": ""}
    if (nitf := content.find("nitf")) is not None:
        return _nitf(nitf)
    body = content.find(".//body")
    story = _filled(
        title=_first(content, ".//h1", "html/head/title"),
        language=_first(content, "html/@xml:lang", "html/@lang"),
    )
    # The headline would be tagged twice.
    for heading in content.findall(".//h1")[:1]:
        heading.clear(keep_tail=True)
    return story | {"text": _markup(content if body is None else body)}


def _nitf(nitf: _Element) -> Story:
    body = nitf.find("body")
    story = _filled(
        id=_first(nitf, "head/docdata/doc-id/@id-string", "@uno", "head/meta[@name='id']/@content"),
        title=_first(nitf, "body/body.head/hedline/hl1", "head/title"),
        language=first_hint(_language_of(nitf if body is None else body), nitf.get("baselang")),
        summary=_first(nitf, "body/body.head/abstract"),
        published=_first(nitf, "head/docdata/date.issue/@norm", "head/pubdata/@date.publication"),
        **{FOUND_DAY: _first(nitf, "body/body.head/dateline/story.date/@norm")},
        embargoed=_first(nitf, "head/docdata/date.release/@norm"),
        status=_first(nitf, "head/docdata/@management-status"),
        provider=_first(nitf, "body/body.head/distributor", "head/docdata/doc-id/@regsrc"),
        author=_first(nitf, "body/body.head/byline"),
        dateline=_first(nitf, "body/body.head/dateline"),
        categories=_all(nitf, "head//@tobject.subject.type | head//keyword/@key"),
        copyright=_first(nitf, "head/docdata/doc.copyright/@holder"),
    )
    return story | {"text": "" if body is None else _markup(body)}


def _markup(body: _Element) -> str:
    """Write a body as a fragment of HTML, so that all of it is read, and read as any other is."""
    etree.strip_elements(body, *_NOT_STORY, with_tail=False)
    for element in body.iter(*_NITF_BLOCKS, "body.content", "html", "body", "head"):
        element.tag = "div"
    body.tag = "div"
    return etree.tostring(body, encoding="unicode", method="html", with_tail=False)


def _decoded(data: str) -> str:
    try:
        return decode_text(base64.b64decode(data))
    except ValueError:
        raise ArticleError(ErrorCode.INVALID_FIELD, "The text is not valid base64.") from None


def _language_of(element: _Element) -> str:
    holders = (element, *element.iterancestors())
    return first_hint(*(each.get(_LANGUAGE) for each in holders))


def _all(element: _Element, path: str) -> list[str]:
    found = element.xpath(path)
    texts = (each if isinstance(each, str) else "".join(each.itertext()) for each in found)
    return list(dict.fromkeys(" ".join(text.split()) for text in texts if text.strip()))


def _first(element: _Element, *paths: str) -> str:
    return next((text for path in paths for text in _all(element, path)), "")


def _filled(**fields: Any) -> Story:
    return {name: value for name, value in fields.items() if value}
