"""From the core of a page's story to all of it: how far it reaches, and what else belongs."""

from itertools import accumulate

from speedread.articles.html import prose
from speedread.articles.html.blocks import Block, Element
from speedread.articles.html.roles import Role, kind_of
from speedread.articles.html.survey import Survey

# An element stands for a larger one around it if it has this share of its weight.
_ENOUGH = 0.8
_SHORT_PAGE = 8 * prose.LABEL_CHARACTERS
# The lead is looked for in so many blocks above the story.
_LEAD_BLOCKS = 40
_LONG_LINE = 100
_GROUPING_TAGS = ("ul", "ol", "table", "blockquote")


def story_of(page: Survey) -> list[Block]:
    if holder := _holder(page):
        blocks = _Judge(page, holder).blocks()
        blocks += _stated_below(page, holder, blocks)
    else:
        shown = [each for each in page.blocks if each.element not in page.furniture]
        blocks = [each for each in shown if not prose.is_link(each)] or shown
    return [each for each in blocks if each.text != page.head.title]


def _holder(page: Survey) -> Element | None:
    """Find the element around the core with the most prose and the fewest links."""
    if not page.core:
        return None
    weights = (
        -block.linked // 2
        if block.element in page.furniture or (weight < 0 and block.linked)
        else weight
        for block, weight in zip(page.blocks, page.weights, strict=True)
    )
    sums = [0, *accumulate(weights)]
    around = page.blocks[max(page.core, key=page.weights.__getitem__)].box.lineage()
    if page.article in around:
        del around[around.index(page.article) + 1 :]
    totals = {each: sums[each.end] - sums[each.first] for each in around}
    best = max(around, key=totals.__getitem__, default=None)
    # A page of a few short lines has no prose to go by, and is taken whole.
    if not best or (totals[best] <= _SHORT_PAGE and page.article not in around):
        return None
    core = list(filter(best.spans, page.core))
    enough = [
        each
        for each in around
        if each.spans(core[0]) and each.spans(core[-1]) and each.tag not in ("p", "li")
        if totals[each] >= _ENOUGH * totals[best]
    ]
    marked = [each for each in enough if page.roles.get(each) is Role.BODY]
    return (marked or enough or [best])[0]


def _stated_below(page: Survey, holder: Element, kept: list[Block]) -> list[Block]:
    """Return what JSON-LD's body shows to be the story, though the page has set it apart."""
    texts = {each.text for each in kept}
    stated = (each for each in page.blocks[holder.end :] if each in page.stated)
    return [
        each for each in stated if each.element not in page.furniture and each.text not in texts
    ]


class _Judge:
    """Decides on each block from the headline to the end of the story's `holder`."""

    def __init__(self, page: Survey, holder: Element) -> None:
        self._page, self._holder = page, holder
        core = list(filter(holder.spans, page.core))
        self._first, self._last = core[0], core[-1]
        self._core = {page.blocks[index] for index in core}
        self._homes = {each for block in self._core for each in (block.box, block.box.parent)}
        self._style = kind_of(page.blocks[core[len(core) // 2]].box)
        self._is_stated = len(self._core & page.stated) >= _ENOUGH * len(core)
        self._description = prose.opening(page.head.description)

    def blocks(self) -> list[Block]:
        page = self._page
        kept: dict[object, Block] = {}
        headings: list[Block] = []
        for index in range(self._start(), self._holder.end):
            block = page.blocks[index]
            if index > self._last and prose.heads_other_stories(block) and not block.linked:
                break
            is_lead = index < self._first and self._is_lead(block)
            if block.element in page.furniture and not is_lead:
                continue
            if prose.is_link(block) or prose.is_notice(block):
                if headings and headings[-1] is page.blocks[index - 1]:
                    headings.pop()
            elif is_lead or self._belongs(block, index):
                # A heading is kept only once something follows it, unlike "More news".
                headings.append(block)
                if block.box.tag not in prose.HEADINGS or block in self._core:
                    # A lead is often there twice, for wide screens and for narrow ones.
                    kept.update(
                        (each.text if index <= self._first else each, each) for each in headings
                    )
                    headings.clear()
        return list(kept.values())

    def _start(self) -> int:
        page, first = self._page, self._holder.first
        if 0 <= page.headline_at < self._first and first - page.headline_at < _LEAD_BLOCKS:
            return page.headline_at + 1
        return page.article.first if page.article and page.article.spans(first) else first

    def _is_lead(self, block: Block) -> bool:
        if len(block.text) <= prose.LABEL_CHARACTERS:
            return False
        roles = [self._page.roles.get(each) for each in block.element.lineage(3)]
        if Role.CAPTION in roles:
            return False
        if self._description and prose.opening(block.text) == self._description:
            return True
        return Role.LEAD in roles and block.element not in self._page.furniture

    def _belongs(self, block: Block, index: int) -> bool:
        if block in self._core or block in self._page.stated:
            return True
        box = block.box
        is_text = box.tag in prose.TEXT_TAGS
        if is_text and box.parent in self._homes:
            return True
        if prose.speaks_of_site(block):
            return False
        if index < self._first and not (is_text and self._is_grouped_among_core(box)):
            is_long = box.tag == "p" and len(block.text) > _LONG_LINE
            has_style = kind_of(box) == self._style and self._style[1] != ""
            return is_long or has_style or prose.is_sentence(block)
        if index > self._last and box.tag != "td":
            # Below the story, a line that is much of a link points to another.
            is_pointer = 3 * block.linked > len(block.text)
            if is_pointer or (self._is_stated and box.tag == "p"):
                return prose.is_quoted(block)
        is_like_core = box in self._homes or box.tag == self._style[0]
        return is_text or is_like_core or prose.is_sentence(block)

    def _is_grouped_among_core(self, box: Element) -> bool:
        around = box.lineage(5)
        return any(each.tag in _GROUPING_TAGS and each.parent in self._homes for each in around)
