"""Weighing the blocks of a whole page: which are the core of its story, and which furniture.

A story's paragraphs nearly always sit in the same kind of place, so blocks are grouped by the tags
and classes above them. The group with the most evidence is the core, and no name can discard it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from speedread.articles.html import prose
from speedread.articles.html.appended import appended_stories
from speedread.articles.html.blocks import Block, Element, Outline
from speedread.articles.html.head import Head
from speedread.articles.html.roles import Role, kind_of, role_of

# What is left of a block's weight inside an element of each role, when the core is chosen.
_TRUST = {
    Role.LAYOUT: 0.3,
    Role.FURNITURE: 0.2,
    Role.TEASER: 0.2,
    Role.CAPTION: 0.1,
    Role.RIVAL: 0.03,
}
_DOUBTED = 0.3
_VOUCHED_FOR = 3
_STATED = 4
_TEASER_BLOCKS = 6
_TEASER_CHARACTERS = 500
_CONSENT_BLOCKS = 6
_CAPTION_BLOCKS = 3
_CAPTION_CHARACTERS = 300
# These keep the work linear in the size of a page, however it is made.
_SAMPLED_BLOCKS = 200
_MAX_LOOKUPS = 1000
_LONGEST_BODY = 200_000


class _Place(NamedTuple):
    """An element's kind of `path`, and what the elements on it say for and against its prose."""

    path: int = 0
    trust: float = 1
    vouching: int = 1
    may_be_misnamed: bool = False


_TOP = _Place()


@dataclass(slots=True)
class _Group:
    """`misnamed_trust` is set for paragraphs of the article that only a name speaks against."""

    indexes: list[int] = field(default_factory=list)
    weight: int = 0
    evidence: float = 0
    misnamed_trust: float = 1

    def is_part_beside(self, core: "_Group") -> bool:
        """Say whether this is too much of the article for a name to discard it."""
        share = _DOUBTED if self.misnamed_trust == _TRUST[Role.LAYOUT] else 1
        return (
            self.misnamed_trust < 1 and len(self.indexes) > 1 and self.weight > share * core.weight
        )


class Survey:
    """`core` lists indexes of blocks. `stated` are the blocks that JSON-LD's body holds too."""

    def __init__(self, outline: Outline, head: Head) -> None:
        self.blocks, self.head = outline.blocks, head
        self.weights = list(map(prose.weight, self.blocks))
        self.headline_at = self.blocks.index(head.headline) if head.headline else -1
        self._appended = appended_stories(self.blocks, self.weights, self.headline_at)
        for story in self._appended:
            self.weights[story.first : story.end] = [0] * (story.end - story.first)
        self._prose = [0, *accumulate(weight if weight > 0 else 0 for weight in self.weights)]
        # Most of a page's elements hold nothing but links, which are left out whatever their role.
        unlinked = [0, *accumulate(not prose.is_link(each) for each in self.blocks)]
        self._elements = [
            each
            for each in outline.elements
            if unlinked[max(each.end, each.first + 1)] > unlinked[each.first]
        ]
        self.article = self._find_article()
        self.stated = self._find_stated()
        self.roles = self._find_roles()
        self.core = self._find_core()
        self.furniture = self._find_furniture()

    def _prose_in(self, element: Element) -> int:
        return self._prose[element.end] - self._prose[element.first]

    def _find_article(self) -> Element | None:
        """Return the `article` with the headline, the only one that is no teaser, or `main`."""
        marked = [
            each
            for each in self._elements
            if each.tag in ("article", "main") and self._prose_in(each)
        ]
        headlined = [each for each in marked if each.spans(self.headline_at)]
        if headlined and headlined[-1].tag == "article" and self._has_story(headlined[-1]):
            return headlined[-1]
        whole = [
            each for each in marked if each.tag == "article" and not self._has_linked_title(each)
        ]
        if len(whole) == 1 and whole[0].first > self.headline_at:
            return whole[0]
        return next((each for each in headlined if self._has_story(each)), None)

    def _has_story(self, element: Element) -> bool:
        return self._prose_in(element) > max(self.weights[self.headline_at], 0)

    def _find_stated(self) -> set[Block]:
        if not (body := prose.letters(self.head.body[:_LONGEST_BODY])):
            return set()
        long = [each for each in self.blocks if len(each.text) > prose.LABEL_CHARACTERS]
        openings = ((each, prose.opening(each.text)) for each in long[:_MAX_LOOKUPS])
        return {block for block, opening in openings if opening and opening in body}

    def _find_roles(self) -> dict[Element, Role]:
        roles = {each: role for each in self._elements if (role := role_of(each))}
        roles.update(dict.fromkeys((*self._consent_boxes(), *self._appended), Role.RIVAL))
        # A teaser is in an `article` of its own, or beside others like it.
        cards = defaultdict(list)
        for element in self._elements:
            if 1 < element.end - element.first <= _TEASER_BLOCKS and self._is_card(element):
                cards[element.parent, element.tag].append(element)
        for (_, tag), alike in cards.items():
            if len(alike) > 1 or tag == "article":
                roles.update({each: Role.TEASER for each in alike if roles.get(each) not in _TRUST})
        return roles

    def _consent_boxes(self) -> Iterator[Element]:
        for index, block in enumerate(self.blocks):
            is_outside = not self.article or not self.article.spans(index)
            if is_outside and self.weights[index] > 0 and prose.asks_consent(block):
                box = block.box.parent or block.box
                is_apart = box.end - box.first <= _CONSENT_BLOCKS and not box.spans(
                    self.headline_at
                )
                yield box if is_apart else block.box

    def _is_card(self, element: Element) -> bool:
        return (
            0 < self._prose_in(element) < _TEASER_CHARACTERS
            and element.tag != "tr"
            and not element.spans(self.headline_at)
            and self._has_linked_title(element)
        )

    def _has_linked_title(self, element: Element) -> bool:
        blocks = self.blocks[element.first : min(element.first + 3, element.end)]
        has_heading = any(block.box.tag in prose.HEADINGS for block in blocks)
        return any(
            (has_heading or len(block.text) > prose.LABEL_CHARACTERS / 2)
            and block is not self.head.headline
            and prose.is_link(block)
            and _is_on_site(block.href, self.head.address)
            for block in blocks
        )

    def _find_core(self) -> list[int]:
        places = self._places()
        groups: dict[object, _Group] = defaultdict(_Group)
        for index, block in enumerate(self.blocks):
            if (weight := self.weights[index]) <= 0 or index == self.headline_at:
                continue
            place = places.get(block.box, _TOP)
            own_role = self.roles.get(block.element)
            trust = min(place.trust, _TRUST[own_role]) if own_role in _TRUST else place.trust
            group = groups[place.path, block.box.tag, own_role in _TRUST]
            group.indexes.append(index)
            group.weight += weight
            if block.box.tag == "p" and place.may_be_misnamed and index > self.headline_at:
                group.misnamed_trust = trust
            if block in self.stated:
                trust = _STATED
            elif index < self.headline_at:
                trust *= _DOUBTED
            group.evidence += weight * trust * place.vouching
        best = max(groups.values(), key=lambda each: each.evidence, default=_Group())
        parts = (each for each in groups.values() if each is best or each.is_part_beside(best))
        core = sorted(index for part in parts for index in part.indexes)
        # A page may go on with further articles of the same make.
        return [index for index in core if self.article and self.article.spans(index)] or core

    def _places(self) -> dict[Element | None, _Place]:
        places: dict[Element | None, _Place] = {}
        sums = self._prose
        for element in self._elements:
            amount = sums[element.end] - sums[element.first]
            if not amount:
                continue
            path, trust, vouching, may_be_misnamed = places.get(element.parent, _TOP)
            role = self.roles.get(element)
            if role is Role.BODY or element is self.article:
                vouching, may_be_misnamed = _VOUCHED_FOR, may_be_misnamed or element.tag != "main"
            elif role in _TRUST and not element.spans(self.headline_at):
                is_sure = role in (Role.RIVAL, Role.TEASER) or element.tag in ("aside", "nav")
                may_be_misnamed &= not is_sure and role is not Role.CAPTION
                # What holds most of the page's prose is a wrapper, whatever it is called.
                if is_sure or 2 * amount <= sums[-1]:
                    trust = min(trust, _TRUST[role])
            if element.end - element.first > 1 or element.tag not in prose.TEXT_TAGS:
                # Some sections of a story look like teasers. They stay in the group of the rest.
                path = hash((path, kind_of(element), None if role is Role.TEASER else role))
            places[element] = _Place(path, trust, vouching, may_be_misnamed)
        return places

    def _find_furniture(self) -> set[Element]:
        """Collect menus, captions, teasers and the like, with all that is inside them."""
        spared: set[Element] = set()
        for index in self.core:
            for element in self.blocks[index].element.lineage():
                if element in spared:
                    break
                spared.add(element)
        furniture: set[Element] = set()
        for element in self._elements:
            if element.parent in furniture:
                furniture.add(element)
            elif element not in spared and not element.spans(self.headline_at):
                role = self.roles.get(element)
                if role is Role.LAYOUT and self._continues_story(element):
                    continue
                if role in _TRUST or (role is not Role.BODY and self._is_illustration(element)):
                    furniture.add(element)
        return furniture

    def _is_illustration(self, element: Element) -> bool:
        """Say whether `element` is a picture with a few words: a caption, or an author's note."""
        if not (element.has_image or element.tag == "figure") or element.tag in prose.TEXT_TAGS:
            return False
        return (
            0 < element.end - element.first <= _CAPTION_BLOCKS
            and self._prose_in(element) < _CAPTION_CHARACTERS
            and not any(
                each.box.tag in ("td", "li")
                or prose.is_quoted(each)
                or (each.box.tag == "p" and self.roles.get(each.box) is Role.LEAD)
                for each in self.blocks[element.first : element.end]
            )
        )

    def _continues_story(self, element: Element) -> bool:
        """Say whether a part of the layout holds a quoted post, or what JSON-LD's body holds."""
        blocks = self.blocks[element.first : min(element.end, element.first + _SAMPLED_BLOCKS)]
        return bool(blocks) and (
            all(map(prose.is_quoted, blocks)) or not self.stated.isdisjoint(blocks)
        )


def _is_on_site(href: str, address: str) -> bool:
    """Say whether a link leads to another page of the site at `address`, if that is known."""
    if href.startswith("#"):
        return False
    host, own = (url.partition("//")[2].partition("/")[0] for url in (href, address))
    return not host or not own or host.split(".")[-2:] == own.split(".")[-2:]
