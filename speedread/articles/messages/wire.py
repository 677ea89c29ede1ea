"""The agencies' formats: NewsML-G2, and NITF alone or inside it."""

import base64
import re
from typing import Any

from lxml import etree
from lxml.etree import _Element

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.html.markup import as_markup, is_html, read_markup
from speedread.articles.languages import first_hint
from speedread.articles.messages.names import REMOTE_BODY
from speedread.articles.messages.publication import FOUND_DAY
from speedread.articles.messages.wire_bodies import text_of
from speedread.articles.messages.xml_documents import parse_xml, xml_root
from speedread.text.decoding import decode_text

# The id, title, text and language under those names, and the fields for `meta`.
Story = dict[str, Any]

_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_READABLE = re.compile("plain|html|nitf", re.IGNORECASE)
_NOT_TEXT = ("picture", "graphic", "video", "audio", "animation", "interactive")
# What `embargoed` says of a story that is held with no date.
_UNDATED = "indefinite"


def read_stories(xml: str) -> list[Story]:
    """Return each text item. The pictures and packages that travel with them are no articles."""
    root = parse_xml(xml)
    items = _outermost(root, "newsItem")
    if not items:
        stories = [_nitf(nitf) for nitf in _outermost(root, "nitf")]
    else:
        stories = [_news_item(item) for item in items if _item_class(item) not in _NOT_TEXT]
    if not stories:
        what = f"an item of the class {_item_class(items[0])}" if items else "no news item"
        raise ArticleError(ErrorCode.NOT_AN_ARTICLE, f"The NewsML-G2 holds {what}, and no story.")
    return stories


def _outermost(root: _Element, tag: str) -> list[_Element]:
    """One that is inside another is part of its content, and must not be read once for each."""
    return [each for each in root.iter(tag) if next(each.iterancestors(tag), None) is None]


def _item_class(item: _Element) -> str:
    return _code(item, "itemMeta/itemClass")


def _code(item: _Element, path: str) -> str:
    """Read a term of a vocabulary, which is given as `stat:canceled` or as a whole URI."""
    term = _first(item, f"{path}/@qcode", f"{path}/@uri", f"{path}/@literal", path)
    return re.split("[:/#]", term.rstrip("/"))[-1]


def _news_item(item: _Element) -> Story:
    contents = item.findall("contentSet/*")
    renditions = [(_rendition(each), _is_readable(each)) for each in contents]
    stories = [each for each, is_readable in renditions if is_readable and each["text"]]
    stories = stories or [each for each, _ in renditions]
    inner = max(stories, key=lambda each: len(read_markup(each["text"]).text), default={})
    embargo = _first(item, "itemMeta/embargoed")
    is_held = not embargo and item.find("itemMeta/embargoed") is not None
    remote = (
        ""
        if inner.get("text")
        else _first(item, "contentSet/remoteContent/@href", "contentSet/remoteContent/@residref")
    )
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
        embargoed=_UNDATED if is_held else embargo,
        note=_first(item, "itemMeta/edNote") if is_held else "",
        **{REMOTE_BODY: remote},
        status=_code(item, "itemMeta/pubStatus"),
        provider=_first(item, "itemMeta/provider/name", "itemMeta/provider/@*"),
        author=_first(item, "contentMeta/by", "contentMeta/creator/name"),
        dateline=_first(item, "contentMeta/dateline"),
        slugline=_first(item, "contentMeta/slugline"),
        categories=_all(item, "contentMeta/subject/name[1] | contentMeta/keyword"),
        copyright=_first(item, "rightsInfo/copyrightNotice"),
    )


def _is_readable(content: _Element) -> bool:
    """Say whether it is of a type whose story can be told from its codes, as far as it says."""
    return bool(_READABLE.search(content.get("contenttype", "text/plain")))


def _rendition(content: _Element) -> Story:
    if content.tag not in ("inlineData", "inlineXML"):
        return {"text": ""}
    if not len(content):
        return _from_string(content)
    if (nitf := content.find(".//nitf")) is not None:
        return _nitf(nitf)
    body = content.find(".//body")
    story = _filled(
        title=_first(content, ".//h1", "html/head/title"),
        language=_first(content, "html/@xml:lang", "html/@lang"),
    )
    # The headline would be tagged twice.
    for heading in content.findall(".//h1")[:1]:
        heading.clear(keep_tail=True)
    return story | {"text": as_markup(text_of(content if body is None else body))}


def _from_string(content: _Element) -> Story:
    """Read a body that is text or escaped markup, in whichever element it has been put."""
    kind = content.get("contenttype", "text").lower()
    if "text" not in kind and "xml" not in kind:
        return {"text": ""}
    text = content.text or ""
    if "base64" in (content.get("encoding", "") + content.get("encodinguri", "")).lower():
        text = _decoded(text)
    if xml_root(text) == "nitf":
        return _nitf(parse_xml(text))
    if not is_html(text):
        return {"text": text.strip()}
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    page = etree.fromstring(text.encode(), parser)
    if page is None or not len(page):
        return {"text": ""}
    holder = etree.Element("inlineXML")
    holder.append(page)
    return _rendition(holder)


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
    return story | {"text": "" if body is None else as_markup(text_of(body))}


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
