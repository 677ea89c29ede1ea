"""Telling an XML document from HTML and from prose, and parsing it safely."""

import re
from html.entities import html5
from typing import TYPE_CHECKING

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.html.markup import is_html_element

if TYPE_CHECKING:
    from lxml.etree import _Element

FEED_ROOTS = frozenset(("rss", "feed", "RDF", "urlset"))
WIRE_ROOTS = frozenset(("newsMessage", "itemSet", "newsItem", "contentSet", "inlineXML", "nitf"))

_NAME = r"[^\W\d][\w.:-]{0,60}"
_START = re.compile(
    rf"""\s*+ (?: (?: <\?[^>]*> | <!--(?:(?!-->).)*+--> | <!DOCTYPE[^>\[]*+(?:\[[^\]]*+\]\s*)?> )
                  \s*+ )*+
         <(?P<root>{_NAME}) (?P<attributes>\s[^<>]*+|/)? > \s*+ (?: <(?P<child>{_NAME})[\s/>] )?""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
_DECLARED = re.compile(r"\s*(?:<\?xml\s|<!DOCTYPE\s)", re.IGNORECASE)
_HTML_DOCTYPE = re.compile(r"<!DOCTYPE\s+html", re.IGNORECASE)
_NAMED_ESCAPE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)(\w{2,31};)")
_END_CHARACTERS = 256


def xml_root(text: str) -> str | None:
    """Name the root element, without its prefix, if `text` is XML other than XHTML."""
    start = _START.match(text)
    if not start:
        return "?" if text[:_END_CHARACTERS].lstrip().startswith("<?xml") else None
    root, child, attributes = start["root"], start["child"], start["attributes"] or ""
    local = root.rpartition(":")[2]
    if local in FEED_ROOTS or local in WIRE_ROOTS:
        return local
    if local.lower() == "html" or _HTML_DOCTYPE.search(text, 0, start.start("root")):
        return None
    is_enclosed = f"</{root}>" in text[-_END_CHARACTERS:]
    has_foreign_child = bool(child) and not _may_be_html(child)
    if is_html_element(root):
        # A feed's XHTML content may come with a prolog, and JATS calls its root "article".
        is_titled = child == "title" and root not in ("head", "meta", "link")
        is_declared = _DECLARED.match(text) and root not in ("div", "p", "body", "head", "meta")
        is_xml = is_declared or (is_enclosed and (has_foreign_child or is_titled))
    elif _DECLARED.match(text) or "xmlns" in attributes:
        is_xml = True
    elif _may_be_html(root):
        is_xml = is_enclosed and (has_foreign_child or child == "title")
    else:
        is_xml = is_enclosed or has_foreign_child or child == "title"
    return local if is_xml else None


def unknown_xml(root: str) -> ArticleError:
    return ArticleError(
        ErrorCode.UNSUPPORTED_FORMAT,
        f"The XML, whose root is <{root}>, is neither RSS nor Atom, NewsML-G2 or NITF.",
    )


def parse_xml(text: str) -> "_Element":
    """Parse without reading any other file, and strip the namespaces from the tags."""
    from lxml import etree  # It is slow to import.

    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities="internal", remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(_NAMED_ESCAPE.sub(_numeric, text.lstrip()).encode(), parser)
    except etree.XMLSyntaxError as error:
        line, column = error.position
        detail = f"The XML is broken or cut short at line {line}, column {column}."
        raise ArticleError(ErrorCode.UNSUPPORTED_FORMAT, detail) from None
    for element in root.iter(etree.Element):
        element.tag = etree.QName(element).localname
    etree.cleanup_namespaces(root)
    return root


def _may_be_html(name: str) -> bool:
    """Allow for custom elements, such as `amp-img`, and for Word's `o:p`."""
    return is_html_element(name) or "-" in name or ":" in name


def _numeric(escape: re.Match[str]) -> str:
    """Spell out an escape such as `&eacute;`, which NITF defines in a DTD that is never fetched."""
    characters = html5.get(escape[1])
    return "".join(f"&#{ord(each)};" for each in characters) if characters else escape[0]
