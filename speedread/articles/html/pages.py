"""The text of HTML: all of a fragment, and of a whole page only the article."""

import re
from itertools import accumulate

from speedread.articles.html.blocks import Block, Element, Outline, parse_blocks
from speedread.articles.html.content import Content

_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body)[\s>]", re.IGNORECASE)
_FURNITURE_TAGS = frozenset(("aside", "dialog", "figcaption", "footer", "menu", "nav"))
_FURNITURE_ROLES = frozenset(("banner", "complementary", "contentinfo", "dialog", "navigation"))
_FURNITURE_NAME = re.compile(
    r"(?<![a-z])(?:ads?|advert\w*|breadcrumbs?|byline|caption|consent|cookies?|credit|footer|menu|"
    r"modal|nav|newsletter|popup|promo|recommended|related|share|sharing|sidebar|signup|social|"
    r"subscribe|tags)(?![a-z])"
)
_COMMENTS_NAME = re.compile(r"(?:^|\s)(?:comments?|commentlist|comments?[-_](?:area|list))(?:\s|$)")
# A block counts for the element around it by its length, less this. Labels so count against it.
_LABEL_CHARACTERS = 25
# An element stands for a larger one around it if it has this share of its weight.
_ENOUGH = 0.8


def read_html(markup: str, captions: bool) -> Content:
    """Return the text of `markup`, with a blank line between blocks."""
    outline = parse_blocks(markup)
    if not outline.elements or not _PAGE.search(markup):
        return Content(_join(outline.blocks if captions else _without_captions(outline)))
    title = _headline(outline)
    blocks = [block for block in _article(outline) if block.text != title]
    return Content(_join(blocks), title, outline.elements[0].attributes.get("lang", ""))


def _without_captions(outline: Outline) -> list[Block]:
    captions: set[Element] = set()
    for element in outline.elements:
        if (
            element.parent in captions
            or element.tag == "figcaption"
            or re.search("caption|credit", element.attributes.get("class", ""))
        ):
            captions.add(element)
    return [block for block in outline.blocks if block.element not in captions]


def _join(blocks: list[Block]) -> str:
    return "\n\n".join(block.text for block in blocks)


def _headline(outline: Outline) -> str:
    """Prefer the heading that the head's title repeats, as that has no site name attached."""
    stated = " ".join((outline.properties.get("og:title") or "".join(outline.title)).split())
    headings = [block.text for block in outline.blocks if block.element.tag == "h1"]
    repeated = (text for text in headings if 2 * len(text) > len(stated) and text in stated)
    return next(repeated, stated or next(iter(headings), ""))


def _article(outline: Outline) -> list[Block]:
    """Find the element that holds the most prose and the fewest links, and return its prose."""
    furniture = _furniture(outline)
    weights = [
        -block.linked // 2 if block.element in furniture else _weight(block)
        for block in outline.blocks
    ]
    sums = [0, *accumulate(weights)]

    def weight(element: Element) -> int:
        return sums[element.end] - sums[element.first]

    candidates = [element for element in outline.elements if element.end - element.first > 1]
    best = max(map(weight, outline.elements), default=0)
    blocks = outline.blocks
    # A page of a few short lines has no prose to go by, and is taken whole.
    if best > 8 * _LABEL_CHARACTERS:
        enough = [element for element in candidates if weight(element) >= _ENOUGH * best]
        chosen = min(
            enough or [max(outline.elements, key=weight)], key=lambda each: each.end - each.first
        )
        blocks = [block for block in blocks[chosen.first : chosen.end] if not _is_link(block)]
    return [block for block in blocks if block.element not in furniture]


def _weight(block: Block) -> int:
    if _is_link(block):
        return -len(block.text)
    is_cell = block.element.tag in ("td", "th", "li", "p")
    return max(len(block.text) - block.linked - _LABEL_CHARACTERS, 0 if is_cell else -10)


def _is_link(block: Block) -> bool:
    return block.linked > 0.75 * len(block.text)


def _furniture(outline: Outline) -> set[Element]:
    """Collect menus, captions, comments and the like, with all that is inside them."""
    prose = [0, *accumulate(max(_weight(block), 0) for block in outline.blocks)]
    furniture: set[Element] = set()
    for element in outline.elements:
        if element.parent in furniture:
            furniture.add(element)
        elif element.end > element.first and element.tag not in ("html", "body"):
            attributes = element.attributes
            names = f"{attributes.get('class', '')} {attributes.get('id', '')}".lower()
            # A name such as "has-sidebar" may be on the wrapper of the whole article.
            is_minor = 2 * (prose[element.end] - prose[element.first]) <= prose[-1]
            if _COMMENTS_NAME.search(names) or (is_minor and _is_furniture(element, names)):
                furniture.add(element)
    return furniture


def _is_furniture(element: Element, names: str) -> bool:
    return (
        element.tag in _FURNITURE_TAGS
        or element.attributes.get("role") in _FURNITURE_ROLES
        or bool(_FURNITURE_NAME.search(names))
    )
