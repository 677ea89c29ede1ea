"""The text of HTML."""

from speedread.articles.blocks import parse_blocks
from speedread.articles.markup import Content


def read_html(markup: str) -> Content:
    """Return the text of `markup`."""
    outline = parse_blocks(markup)
    return Content("\n\n".join(block.text for block in outline.blocks), outline.title.strip())
