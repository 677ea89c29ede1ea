"""What an element's tag and names suggest that it is for."""

import re
from enum import IntEnum, auto
from functools import lru_cache

from speedread.articles.html.blocks import Element


class Role(IntEnum):
    """None of these is proof: any name may be found on a wrapper around the story."""

    BODY = auto()
    LEAD = auto()
    # A part of the layout, whose name the story's own wrapper often borrows: "with-sidebar".
    LAYOUT = auto()
    FURNITURE = auto()
    CAPTION = auto()
    # Told by its make, not by a name: a linked title with a few lines.
    TEASER = auto()
    # Prose that is often longer than the story: comments, consent boxes and small print.
    RIVAL = auto()


_TAGS = {
    "form": Role.LAYOUT,
    **dict.fromkeys(("address", "aside", "label", "menu", "nav", "time"), Role.FURNITURE),
    **dict.fromkeys(("dialog", "footer"), Role.RIVAL),
    "figcaption": Role.CAPTION,
}
_ARIA_ROLES = {
    **dict.fromkeys(("banner", "complementary", "navigation"), Role.FURNITURE),
    **dict.fromkeys(("alertdialog", "contentinfo", "dialog"), Role.RIVAL),
}
# The names on these describe the whole page, or what a table is about.
_NAMES_SAY_NOTHING = frozenset(("html", "body", "tr", "td", "th"))
_NAMING_ATTRIBUTES = ("id", "itemprop", "data-testid", "data-component")
_LONGEST_NAMES = 400
_LONGEST_CLASS = 200
_NUMBER = re.compile(r"[\da-f]*\d[\da-f]*")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[a-z]+")
_BODY = re.compile(r"(?:^|\s)(?:article|entry|post|story)[-_]*(?:body|content|text)(?:\s|$)")
_RIVAL = re.compile(
    r"(?:^|\s)(?:comments?|commentlist|comments?[-_]+(?:area|body|content|list|section|text))(?:\s|$)"
    r"|cookie|consent|gdpr|disqus|onetrust|didomi"
)
_CAPTION = re.compile(r"caption|(?<![a-z])credits?(?![a-z])|cutline|bildunterschrift|didascalia")
_FURNITURE = re.compile(
    r"related|recommend|newsletter|breadcrumb|byline|advert|outbrain|taboola|recirc|copyright"
    r"|disclaimer|pull-?quote|sign-?up|most-?(?:read|viewed)|also-?read|read-?(?:also|next)"
    r"|more-?(?:news|stories|articles|on|from)\b|sr-only|screen-?reader|visually-?hidden"
    r"|video-?player|relacionad|correlat|gerelateerd|verwandt"
)
_FURNITURE_WORDS = {
    "author", "authors", "autor", "bio", "comentarios", "comment", "commenti", "comments", "cta",
    "date", "donate", "donation", "footer", "kicker", "kommentare", "legal", "pagination", "poll",
    "popular", "privacy", "promo", "sponsor", "sponsored", "tags", "teaser", "teasers", "timestamp",
    "toolbar", "tooltip", "trending", "werbung",
}  # fmt: skip
_LAYOUT_WORDS = {
    "ad", "ads", "aside", "banner", "carousel", "gallery", "menu", "meta", "modal", "nav",
    "popup", "rail", "share", "sharing", "sidebar", "slideshow", "social", "subscribe",
    "subscription",
}  # fmt: skip
_LEAD_WORDS = {
    "abstract", "chapo", "deck", "dek", "entradilla", "intro", "lead", "lede", "sommario",
    "standfirst", "subhead", "subheadline", "subtitle", "summary", "vorspann",
}  # fmt: skip


def kind_of(element: Element) -> tuple[str, str]:
    """Tell elements apart by tag and class, but not by numbers such as that of `post-17`."""
    return element.tag, _unnumbered(element.attributes.get("class", "")[:_LONGEST_CLASS])


@lru_cache(maxsize=4096)
def _unnumbered(names: str) -> str:
    return _NUMBER.sub("", names)


def role_of(element: Element) -> Role | None:
    tag, attributes = element.tag, element.attributes
    if not attributes or tag in _NAMES_SAY_NOTHING:
        return _TAGS.get(tag)
    names = attributes.get("class", "")
    if len(attributes) > bool(names):
        if role := _ARIA_ROLES.get(attributes.get("role", "")):
            return role
        for name in _NAMING_ATTRIBUTES:
            if name in attributes:
                names += " " + attributes[name]
    role = _role_of_names(names[:_LONGEST_NAMES])
    return role if role is Role.RIVAL else _TAGS.get(tag, role)


@lru_cache(maxsize=4096)
def _role_of_names(names: str) -> Role | None:
    names = _HUMP.sub("-", names).lower()
    if _BODY.search(names):
        return Role.BODY
    if _RIVAL.search(names):
        return Role.RIVAL
    if _CAPTION.search(names):
        return Role.CAPTION
    words = set(_WORD.findall(names))
    if words & _FURNITURE_WORDS or _FURNITURE.search(names):
        return Role.FURNITURE
    if words & _LAYOUT_WORDS:
        return Role.LAYOUT
    return Role.LEAD if words & _LEAD_WORDS else None
