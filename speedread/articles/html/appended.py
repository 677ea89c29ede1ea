"""The further stories that a page puts below its own, for a reader who scrolls on."""

from speedread.articles.html import prose
from speedread.articles.html.blocks import Block, Element
from speedread.articles.html.roles import kind_of

_NEAR = 5
_MAX_HEADINGS = 500


def appended_stories(blocks: list[Block], weights: list[int], headline_at: int) -> list[Element]:
    """Return each element below the story that is made as the story's own is, headline and all."""
    if headline_at < 0:
        return []
    headline = blocks[headline_at].box
    below = range(headline_at + 1, len(blocks))
    first = next((at for at in below if weights[at] > 0 and prose.is_sentence(blocks[at])), -1)
    around = [each for each in headline.lineage()[1:] if each.spans(first)]
    if not around:
        return []
    own = next((each for each in around if each.tag == "article"), around[0])
    headings = [each.box for each in blocks[own.end :] if each.box.tag in ("h1", "h2")]
    stories = (_story_under(each, headline, own) for each in headings[:_MAX_HEADINGS])
    return list(dict.fromkeys(filter(None, stories)))


def _story_under(heading: Element, headline: Element, own: Element) -> Element | None:
    for element in heading.lineage(_NEAR)[1:]:
        if element.first < own.end:
            break
        is_twin = kind_of(element) == kind_of(own)
        if element.tag == own.tag == "article":
            if is_twin or heading.tag == headline.tag:
                return element
        # A story's own sections are twins too, but their headings are lesser or they have no name.
        elif is_twin and kind_of(heading) == kind_of(headline) and element.tag != "section":
            return element
    return None
