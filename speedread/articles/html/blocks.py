"""HTML to blocks of text, each with the element that holds it.

The parser is libxml2's, driven by events. Unlike a parser that builds the standard's tree, it
never clones or reopens elements, so with depth limited its work is linear in the input.
"""

import re

from lxml import etree

from speedread.articles.html._outline import MAX_DEPTH, Block, Element, Outline

__all__ = ["MAX_DEPTH", "Block", "Element", "Outline", "parse_blocks"]

# libxml2 does not know that these elements have no content, and would nest all that follows inside
# them. The marks of a CDATA section are left over from a feed's XML.
_MISREAD = re.compile(
    rb"<(?=[estwESTW!])(?:(?i:embed|source|track|wbr)(?:[\s/][^<>]*)?>|!\[CDATA\[)"
)


def parse_blocks(markup: str, *, reveal: bool = False) -> Outline:
    """Parse a page or a fragment. With `reveal`, what is marked as hidden is read too."""
    outline = Outline(reveal)
    parser = etree.HTMLParser(target=outline, encoding="utf-8", huge_tree=True)  # type: ignore[call-overload]
    etree.fromstring(_MISREAD.sub(b"", markup.encode()).replace(b"]]>", b"") or b" ", parser)
    return outline
