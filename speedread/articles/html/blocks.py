"""HTML to blocks of text, each with the element that holds it.

The parser is libxml2's, driven by events. Unlike a parser that builds the standard's tree, it
never clones or reopens elements, so with depth limited its work is linear in the input.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree

from speedread.articles.errors import ArticleError, ErrorCode

MAX_DEPTH = 512

_BLOCKS = {
    "address", "article", "aside", "blockquote", "body", "caption", "center", "dd", "details",
    "dialog", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form", "h1", "h2",
    "h3", "h4", "h5", "h6", "header", "hgroup", "hr", "html", "legend", "li", "main", "menu",
    "nav", "ol", "p", "pre", "section", "summary", "table", "tbody", "td", "tfoot", "th", "thead",
    "tr", "ul",
}  # fmt: skip
_UNSEEN = {
    "audio", "button", "canvas", "datalist", "iframe", "noembed", "noframes", "noscript",
    "object", "rp", "rt", "script", "select", "style", "svg", "template", "textarea", "title",
    "video",
}  # fmt: skip
# libxml2 does not know that these elements have no content, and would nest all that follows inside
# them. The marks of a CDATA section are left over from a feed's XML.
_MISREAD = re.compile(r"<(?i:embed|source|track|wbr)(?:[\s/][^<>]*)?>|<!\[CDATA\[|\]\]>")
_HIDING_STYLE = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_BLANK_LINES = re.compile(r"\n{3,}")
_LINE_BREAK = "\0"  # The parser never passes a NUL on.


@dataclass(slots=True, eq=False)
class Element:
    """An element, which spans the blocks from `first` up to `end`."""

    tag: str
    attributes: Mapping[str, str]
    parent: "Element | None"
    first: int
    end: int = 0


@dataclass(slots=True)
class Block:
    """A paragraph, heading or cell, and how many of its characters are inside links."""

    text: str
    linked: int
    element: Element


@dataclass(slots=True)
class Outline:
    """The visible blocks and elements in document order, and what the head says."""

    blocks: list[Block] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    title: list[str] = field(default_factory=list)
    properties: dict[str, str] = field(default_factory=dict)


def parse_blocks(markup: str) -> Outline:
    """Parse a page or a fragment."""
    builder = _Builder()
    parser = etree.HTMLParser(target=builder, encoding="utf-8", huge_tree=True)  # type: ignore[call-overload]
    etree.fromstring(_MISREAD.sub("", markup).encode() or b" ", parser)
    return builder.outline


class _Builder:
    """Receives the parser's events."""

    def __init__(self) -> None:
        self.outline = Outline()
        self._element = Element("", {}, None, 0)
        self._depth = 0
        self._hidden_at = 0
        self._in_title = False
        self._open_links = 0
        self._pieces: list[str] = []
        self._linked = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            detail = f"The HTML nests more than {MAX_DEPTH} elements deep."
            raise ArticleError(ErrorCode.TOO_DEEP, detail)
        if self._hidden_at:
            return
        if tag in _UNSEEN or (attributes and _is_hidden(tag, attributes)):
            self._hidden_at = self._depth
            self._in_title = tag == "title" and not self.outline.title
            return
        if tag in _BLOCKS:
            self._end_block()
        elif tag == "br":
            self._pieces.append(_LINE_BREAK)
        elif tag == "a":
            self._open_links += 1
        elif tag == "meta" and (name := attributes.get("property") or attributes.get("name")):
            self.outline.properties.setdefault(name, attributes.get("content", ""))
        self._element = Element(tag, attributes, self._element, len(self.outline.blocks))
        self.outline.elements.append(self._element)

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._hidden_at:
            if self._depth < self._hidden_at:
                self._hidden_at, self._in_title = 0, False
            return
        if tag in _BLOCKS:
            self._end_block()
        elif tag == "a":
            self._open_links -= 1
        self._element.end = len(self.outline.blocks)
        self._element = self._element.parent or self._element

    def data(self, text: str) -> None:
        if self._in_title:
            self.outline.title.append(text)
        elif not self._hidden_at:
            self._pieces.append(text)
            if self._open_links:
                self._linked += len(text.strip())

    def close(self) -> None:
        self._end_block()

    def _end_block(self) -> None:
        if not self._pieces:
            return
        text = "".join(self._pieces)
        if not text.isspace():
            self._add_block(text)
        self._pieces.clear()
        self._linked = 0

    def _add_block(self, text: str) -> None:
        # A line break is a boundary too: it parts a byline from a dateline as often as a block.
        if self._element.tag in ("body", "pre"):
            # Where no paragraph is marked up, as in plain text with a stray tag, lines are kept.
            lines = text.replace(_LINE_BREAK, "\n\n").splitlines()
            joined = _BLANK_LINES.sub("\n\n", "\n".join(map(_collapsed, lines))).strip()
        else:
            joined = "\n\n".join(filter(None, map(_collapsed, text.split(_LINE_BREAK))))
        if joined:
            self.outline.blocks.append(Block(joined, self._linked, self._element))


def _collapsed(text: str) -> str:
    return " ".join(text.split())


def _is_hidden(tag: str, attributes: Mapping[str, str]) -> bool:
    # Pages hide their whole body until a script has run.
    if tag in ("html", "body"):
        return False
    return "hidden" in attributes or bool(_HIDING_STYLE.search(attributes.get("style", "")))
