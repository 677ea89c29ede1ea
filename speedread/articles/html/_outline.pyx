"""The parser's events to an outline. A page has thousands of them, and few hold any text."""

cimport cython

import re

from speedread.articles.errors import ArticleError, ErrorCode

MAX_DEPTH = 512
cdef int _MAX_DEPTH = MAX_DEPTH

cdef set _BLOCKS = {
    "address", "article", "aside", "blockquote", "body", "caption", "center", "dd", "details",
    "dialog", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form", "h1", "h2",
    "h3", "h4", "h5", "h6", "header", "hgroup", "hr", "html", "legend", "li", "main", "menu",
    "nav", "ol", "p", "pre", "section", "summary", "table", "tbody", "td", "tfoot", "th", "thead",
    "tr", "ul",
}
cdef set _UNSEEN = {
    "audio", "button", "canvas", "datalist", "iframe", "noembed", "noframes", "noscript",
    "object", "rp", "rt", "script", "select", "style", "svg", "template", "textarea", "title",
    "video",
}
cdef set _IMAGES = {"amp-img", "img", "picture"}
_HIDING_STYLE = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_BLANK_LINES = re.compile(r"\n{3,}")
_LINE_BREAK = "\0"  # The parser never passes a NUL on.
cdef dict _NO_ATTRIBUTES = {}


@cython.final
cdef class Element:
    cdef readonly str tag
    cdef readonly dict attributes
    cdef readonly Element parent
    cdef readonly Py_ssize_t first, end
    cdef readonly bint has_image
    cdef int depth

    def __init__(self, str tag, dict attributes, Element parent, int depth, Py_ssize_t first):
        self.tag, self.attributes, self.parent = tag, attributes, parent
        self.depth, self.first = depth, first

    def spans(self, Py_ssize_t index):
        return self.first <= index < self.end

    def lineage(self, Py_ssize_t limit=MAX_DEPTH):
        cdef list elements = []
        cdef Element element = self
        while element.parent is not None and len(elements) < limit:
            elements.append(element)
            element = element.parent
        return elements


@cython.final
cdef class Block:
    cdef readonly str text, href
    cdef readonly Py_ssize_t linked
    cdef readonly Element element, box

    def __init__(self, str text, Py_ssize_t linked, str href, Element element, Element box):
        self.text, self.linked, self.href, self.element, self.box = text, linked, href, element, box


@cython.final
cdef class Outline:
    cdef readonly list blocks, elements, title, linked_data, dated
    cdef readonly dict properties, root
    cdef readonly Py_ssize_t hidden_characters
    cdef bint _reveal
    cdef Element _element, _box, _link, _holder
    cdef list _boxes, _pieces, _unseen_text
    cdef int _depth, _unseen_at, _hidden_at
    cdef Py_ssize_t _linked
    cdef str _href

    def __init__(self, bint reveal):
        self.blocks, self.elements, self.title, self.linked_data = [], [], [], []
        self.properties, self.root, self.dated = {}, {}, []
        self._reveal = reveal
        self._element = self._box = Element("", _NO_ATTRIBUTES, None, 0, 0)
        self._boxes, self._pieces, self._href = [], [], ""

    def start(self, str tag, given):
        cdef dict attributes
        cdef Element element
        cdef int depth = self._depth + 1
        self._depth = depth
        if depth > _MAX_DEPTH:
            detail = f"The HTML nests more than {MAX_DEPTH} elements deep."
            raise ArticleError(ErrorCode.TOO_DEEP, detail)
        if self._unseen_at:
            return
        if tag in _UNSEEN:
            self._start_unseen(tag, given)
            return
        if self._hidden_at:
            return
        # For no attributes, lxml passes a mapping of its own, which is slow to ask.
        attributes = given if type(given) is dict else _NO_ATTRIBUTES
        if attributes and self._is_hidden(tag, attributes):
            self._hidden_at = depth
            return
        if tag in _BLOCKS and self._pieces:
            self._end_block()
        element = self._element = Element(tag, attributes, self._element, depth, len(self.blocks))
        self.elements.append(element)
        if "datetime" in attributes or ("itemprop" in attributes and "content" in attributes):
            self.dated.append(element)
        if tag in _BLOCKS:
            self._boxes.append(self._box)
            self._box = element
            if tag == "html":
                self.root = self.root or attributes
        elif tag == "a":
            self._link = self._link or (element if "href" in attributes else None)
        elif tag == "br":
            self._pieces.append(_LINE_BREAK)
        elif tag in _IMAGES:
            element.has_image = True
        elif tag == "meta":
            name = attributes.get("property") or attributes.get("name")
            name = name or attributes.get("http-equiv", "")
            self.properties.setdefault(name.lower(), attributes.get("content", ""))

    def end(self, str tag):
        cdef Element element, parent
        cdef int depth = self._depth
        self._depth = depth - 1
        if self._unseen_at or self._hidden_at:
            if depth == self._unseen_at:
                self._unseen_at, self._unseen_text = 0, None
            elif depth == self._hidden_at:
                self._hidden_at = 0
            return
        element = self._element
        if element is self._box and self._boxes:
            if self._pieces:
                self._end_block()
            self._box = self._boxes.pop()
        elif element is self._link:
            self._link = None
        element.end = len(self.blocks)
        parent = element.parent
        if parent is not None:
            self._element = parent
            parent.has_image |= element.has_image
            is_empty = element.end == element.first and element is not self._holder
            if is_empty and self.elements[-1] is element:
                self.elements.pop()

    def data(self, str text):
        if self._unseen_at:
            if self._unseen_text is not None:
                self._unseen_text.append(text)
        elif text.isspace():
            if self._pieces and not self._hidden_at:
                self._pieces.append(text)
        elif self._hidden_at:
            self.hidden_characters += len(text)
        else:
            self._pieces.append(text)
            if self._holder is not self._element:
                self._holder = _around(self._holder or self._element, self._element)
            if self._link:
                self._linked += len(text.strip())
                self._href = self._link.attributes["href"]

    def close(self):
        self._end_block()

    cdef _start_unseen(self, str tag, attributes):
        self._unseen_at = self._depth
        if tag == "title" and not self.title:
            self._unseen_text = self.title
        elif tag == "script" and "ld+json" in attributes.get("type", ""):
            self._unseen_text = []
            self.linked_data.append(self._unseen_text)
        elif tag in ("video", "iframe"):
            self._element.has_image = True

    cdef bint _is_hidden(self, str tag, dict attributes) except -1:
        # Pages hide their whole body until a script has run.
        if self._reveal or tag in ("html", "body"):
            return False
        if "hidden" in attributes:
            return True
        return "style" in attributes and _HIDING_STYLE.search(attributes["style"]) is not None

    cdef _end_block(self):
        if self._holder:
            self._add_block("".join(self._pieces), self._holder)
        self._pieces.clear()
        self._holder, self._linked, self._href = None, 0, ""

    cdef _add_block(self, str text, Element holder):
        # A line break is a boundary too: it parts a byline from a dateline as often as a block.
        if self._element.tag in ("body", "pre"):
            # Where no paragraph is marked up, as in plain text with a stray tag, lines are kept.
            lines = text.replace(_LINE_BREAK, "\n\n").splitlines()
            joined = _BLANK_LINES.sub("\n\n", "\n".join(map(_collapsed, lines))).strip()
        elif _LINE_BREAK not in text:
            joined = _collapsed(text)
        else:
            joined = "\n\n".join(filter(None, map(_collapsed, text.split(_LINE_BREAK))))
        if joined:
            self.blocks.append(Block(joined, self._linked, self._href, holder, self._box))


def _collapsed(str text):
    return " ".join(text.split())


cdef Element _around(Element one, Element other):
    """Return the innermost element that holds both."""
    while one is not other:
        if one.depth < other.depth:
            one, other = other, one
        one = one.parent or other
    return one
