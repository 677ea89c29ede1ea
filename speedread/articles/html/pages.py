"""The text of HTML: all of a fragment, and of a whole page only the article."""

import html
import re
from functools import partial

from speedread.articles.html.blocks import Block, Element, Outline, parse_blocks
from speedread.articles.html.content import Content
from speedread.articles.html.head import Head, read_head, stated_dates
from speedread.articles.html.prose import is_sentence, letters
from speedread.articles.html.roles import Role, role_of
from speedread.articles.html.story import story_of
from speedread.articles.html.survey import Survey

_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body)[\s>]", re.IGNORECASE)
_SURROGATE = re.compile("[\ud800-\udfff]")
# A story shows the body that JSON-LD states if it has this share of its length.
_SHOWN_SHARE = 0.6
_CAPTION_BLOCKS = 2
_LONGEST_CAPTION = 400
_END_LETTERS = 40
_SHORTEST_HIDDEN_STORY = 600


def read_html(markup: str, captions: bool) -> Content:
    """Return the text of `markup`, with a blank line between blocks."""
    outline = parse_blocks(markup)
    if not _PAGE.search(markup):
        return Content(_join(outline.blocks if captions else _without_captions(outline)))
    head = read_head(outline)
    head = head._replace(body=_plain(head.body))
    dates = partial(stated_dates, outline, head)
    return Content(_page_text(markup, outline, head), head.title, head.language, dates)


def _page_text(markup: str, outline: Outline, head: Head) -> str:
    """Return the visible story, unless it is the mere opening of one that a script would show."""
    page = Survey(outline, head)
    story = story_of(page)
    text = _join(story)
    if len(text) < _SHOWN_SHARE * len(head.body) and not _has_both_ends(text, head.body):
        if outline.hidden_characters:
            revealed = _revealed(markup, head)
            whole = story_of(revealed)
            stated = sum(len(each.text) for each in whole if each in revealed.stated)
            if stated >= _SHOWN_SHARE * len(head.body):
                return _join(whole)
        lead = [each.text for each in story[:1] if each not in page.stated and is_sentence(each)]
        return "\n\n".join([*lead, head.body])
    if len(text) < _SHORTEST_HIDDEN_STORY < outline.hidden_characters:
        revealed = _revealed(markup, head)
        longer, article = _join(story_of(revealed)), revealed.article
        # A hidden notice must not replace a short story, so it has to go on from what is visible.
        visible = max((each.text for each in story if is_sentence(each)), key=len, default="")
        goes_on = visible in longer and (not article or any(map(article.spans, revealed.core)))
        if goes_on and len(longer) > max(3 * len(text), _SHORTEST_HIDDEN_STORY):
            return longer
    return text


def _has_both_ends(text: str, body: str) -> bool:
    """Say whether `text` has both ends of `body`, which is then longer for its captions alone."""
    shown, stated = letters(text), letters(body)
    return stated[:_END_LETTERS] in shown and stated[-_END_LETTERS:] in shown


def _revealed(markup: str, head: Head) -> Survey:
    outline = parse_blocks(markup, reveal=True)
    return Survey(outline, read_head(outline)._replace(body=head.body))


def _plain(body: str) -> str:
    """Read JSON-LD's body, which may be HTML, escaped HTML or lines of text."""
    body = html.unescape(_SURROGATE.sub("\ufffd", body))
    if "</" in body or "<br" in body:
        return _join(_without_captions(parse_blocks(body)))
    return "\n\n".join(filter(None, (" ".join(line.split()) for line in body.splitlines())))


def _without_captions(outline: Outline) -> list[Block]:
    captions: set[Element] = set()
    for element in outline.elements:
        if element.parent in captions or _is_caption(element, outline):
            captions.add(element)
    return [block for block in outline.blocks if block.element not in captions]


def _is_caption(element: Element, outline: Outline) -> bool:
    """A name such as "has-caption" may be on the whole story, so it counts only on a few lines."""
    if role_of(element) is not Role.CAPTION:
        return False
    blocks = outline.blocks[element.first : min(element.end, element.first + _CAPTION_BLOCKS + 1)]
    is_short = sum(len(each.text) for each in blocks) < _LONGEST_CAPTION
    return element.tag == "figcaption" or (len(blocks) <= _CAPTION_BLOCKS and is_short)


def _join(blocks: list[Block]) -> str:
    return "\n\n".join(block.text for block in blocks)
