"""Showing that a fetched page is an item's story, by the words that they share, in any language.

A wall often shows the story's headline and its summary, so what a page merely repeats of the item
proves nothing about the rest. The rest must speak of the same things.
"""

import unicodedata

import regex

from speedread.articles.html.content import Content

_UNSPACED = r"\p{Han}\p{Katakana}ー\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Scripts with no spaces around a word are read in pairs of characters. Hiragana is mostly grammar.
_TOKEN = regex.compile(rf"(?V1)(?=([{_UNSPACED}]{{2}})).|([\w--[{_UNSPACED}\p{{Hiragana}}]]+)")
_ACCENT = regex.compile(r"[\u0300-\u036f]")
# A wall's own business. Other languages borrow the first few words, and the rule needs none.
_WALL = regex.compile(
    r"cookie|javascript|captcha|ad.?block|paywall|browser|navegador|navigateur|subscri|suscri"
    r"|abonn|abbona|assinante|assinatura|\b(?:sign|log).?(?:in|up)\b|inlog|einlog|anmeld|\baccedi"
    r"|inici\w+ ses|connectez|\b(?:a|un|um|ein|een) rob[oô]|(?:keep|continue) reading|weiterlesen"
)
_STEM = 5
_ECHO = 4
_MAX_CHARACTERS = 20_000
# The share of the item's key words that the rest of a page must have. It is lower under the item's
# own headline, and higher under one that has nothing to do with the item.
_UNDER_OWN_HEADLINE = 0.25
_UNDER_LIKE_HEADLINE = 0.35
_UNDER_OTHER_HEADLINE = 0.5
_STORY_TOKENS = 30
# With no more key words than these, one that is shared has to do.
_FEW_KEYS = 2


def is_story_of(page: Content, title: str, summary: str) -> bool:
    """Say whether the text of `page` is the story that has this `title` and this `summary`."""
    summary = summary[:_MAX_CHARACTERS]
    own = _keys(title)
    keys = own | _keys(summary)
    paragraphs = page.text[:_MAX_CHARACTERS].split("\n\n")
    # A story about subscriptions may speak of them.
    if not _WALL.search(title.lower()):
        paragraphs = [each for each in paragraphs if not _is_wall(each)]
    stems = _stems(" ".join(paragraphs))
    opening = _stems(summary)
    rest = _without_echoes(_without_echoes(stems, opening), _stems(title))
    shared = keys.intersection(rest)
    if not shared:
        return False
    headline = _keys(page.title)
    if 2 * len(own & headline) > len(own):
        # A story that opens with its summary need not come back to much of it.
        has_summary = len(stems) - len(rest) > len(opening) / 2 > _ECHO
        if has_summary and len(rest) >= _STORY_TOKENS and shared & own & _keys(summary):
            return True
        needed = _UNDER_OWN_HEADLINE
    else:
        needed = _UNDER_LIKE_HEADLINE if len(keys & headline) > 1 else _UNDER_OTHER_HEADLINE
    if len(shared) == 1 and len(keys) > _FEW_KEYS:
        return False
    # A headline has few idle words, so its own count twice.
    return len(shared) + len(shared & own) >= needed * (len(keys) + len(own))


def _is_wall(paragraph: str) -> bool:
    """A page with no paragraphs marked may mention a newsletter in its one long block."""
    return 500 * len(_WALL.findall(paragraph.lower())) > len(paragraph)


def _tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFKD", text)))
    return [pair or word for pair, word in _TOKEN.findall(plain)]


def _stems(text: str) -> list[str]:
    return [each.casefold()[:_STEM] for each in _tokens(text)]


def _keys(text: str) -> set[str]:
    """Return the stems of long words and of names. Short words are every text's."""
    return {each.casefold()[:_STEM] for each in _tokens(text) if _is_key(each)}


def _is_key(token: str) -> bool:
    if token.islower():
        return len(token) >= _STEM
    if token.istitle() or token.isdigit():
        return len(token) >= _STEM - 1
    return len(token) > 2 or token[0] > "\u0dff"


def _without_echoes(stems: list[str], source: list[str]) -> list[str]:
    """Drop each run of words that `source` has too."""
    if len(source) < _ECHO:
        # So short a headline may well be a phrase of the story.
        return stems[len(source) :] if len(source) > 1 and stems[: len(source)] == source else stems
    runs = {tuple(source[at : at + _ECHO]) for at in range(len(source) - _ECHO + 1)}
    starts = (at for at in range(len(stems)) if tuple(stems[at : at + _ECHO]) in runs)
    echoed = {each for at in starts for each in range(at, at + _ECHO)}
    return [stem for at, stem in enumerate(stems) if at not in echoed]
