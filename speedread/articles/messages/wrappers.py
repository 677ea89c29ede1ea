"""Finding the articles inside a record that is not one itself, such as the reply of a news API.

An object with a body of its own is an article. In any other, a list of objects that each look like
an article is a list of articles, whatever it is called and however it is wrapped.
"""

import re
from collections.abc import Callable, Iterator, Set
from typing import Any

from speedread.articles.messages.bodies import is_body_name
from speedread.articles.messages.names import SUMMARIES, is_link_name
from speedread.articles.messages.paths import fold
from speedread.articles.messages.records import Record

# Under these, a title or a text alone makes an article, and an empty list is an answer.
_USUAL_LISTS = ("articles", "items", "entries", "results", "data", "stories", "docs", "news")
# What goes with an article, and may have titles, texts and addresses of its own.
_COMPANIONS = re.compile(
    r"related|similar|recommend|comment|image|photo|picture|thumbnail|video|media|attach|enclos"
    r"|associat|author|byline|contributor|keyword|entit|facet|suggest|error|warning"
    r"|\A(?:links|tags|source|publisher|before|schema|included)\Z"
)
# In an article with a title, these are its own parts and subjects. In a reply they may be groups.
_PARTS = re.compile(
    r"section|block|paragraph|sentence|segment|chunk|chapter|part|element|slide|page|transcript"
    r"|categor|topic|subject"
)
# Such an article needs a field path, but is still not to be merged with the next one.
_OTHER_TITLE = re.compile(r"titel|titre|t[ií]tulo|titolo|(?:article|story|news|post)title")
_MAX_DEPTH = 6


class Wrappers:
    """`part_named` says which part of an article a field's name leads to, if any."""

    def __init__(self, part_named: Callable[[str], str | None]) -> None:
        self._part_named = part_named

    def listed(
        self, record: Record, depth: int = 0, around: Set[str] = frozenset()
    ) -> list[Any] | None:
        """Return the articles that `record` lists, or None if it is no wrapper of a list.

        `around` has the parts of the objects that it is in.
        """
        inner = [(name, value) for name, value in record.items() if isinstance(value, dict | list)]
        if not inner or depth > _MAX_DEPTH or "body" in (own := self._parts(record) | around):
            return None
        found: list[list[Any]] = []
        for name, value in inner:
            if _is_companion(name):
                continue
            if isinstance(value, list):
                items = self._in_list(name, value, own, depth)
            else:
                is_part = "title" in own and self._names_part(name)
                items = None if is_part else self.listed(value, depth + 1, own)
            if items is not None:
                found.append(items)
        if any(found):
            return [item for items in found for item in items]
        # Some programs list articles by their ids.
        keyed = [] if "title" in own else list(self._inner_articles(record))
        if len(keyed) > 1:
            return [record[name] for name in keyed]
        is_failure = any(record.get(name) for name in ("error", "errors"))
        is_reply = "version" in record or not own & {"title", "summary", "id"}
        return [] if found and is_reply and not is_failure else None

    def unwrapped(self, record: Record, depth: int = 0) -> Record | None:
        """Return `record` with the fields of the one article inside it, as in `{"node": ...}`."""
        objects = [name for name, value in record.items() if isinstance(value, dict)]
        names = list(self._inner_articles(record)) or objects
        if len(names) != 1 or depth > _MAX_DEPTH or _is_companion(names[0]):
            return None
        inner = record[names[0]]
        article = inner if self._is_article(inner) else self.unwrapped(inner, depth + 1)
        if article is None:
            return None
        return merged({name: each for name, each in record.items() if name != names[0]}, article)

    def _in_list(self, name: str, items: list[Any], own: set[str], depth: int) -> list[Any] | None:
        is_usual = fold(name) in _USUAL_LISTS
        articles: list[Any] = []
        count = 0
        for item in items:
            if isinstance(item, dict) and (group := self.listed(item, depth + 1)) is not None:
                articles += group
                count += bool(group)
                continue
            articles.append(item)
            if isinstance(item, dict) and not (is_usual and count):
                parts = self._parts(self.unwrapped(item) or item) | self._parts(item)
                count += self._is_item(name, parts | ({"type"} & item.keys()), own)
        if is_usual:
            return articles if count or not items else None
        return articles if count and 2 * count >= len(items) else None

    def _is_item(self, name: str, parts: set[str], own: set[str]) -> bool:
        """Judge an item by its `parts`. The more its holder is an article, the more it needs."""
        is_titled = "title" in own
        if fold(name) in _USUAL_LISTS:
            is_block = is_titled and "type" in parts and not parts & {"title", "id", "url"}
            return bool(parts & {"title", "body", "summary"}) and not is_block
        if self._names_part(name):
            return parts >= {"body", "url"} if is_titled else _is_whole(parts)
        if not is_titled:
            return _is_whole(parts) or parts >= {"body", "id"}
        # A story that is whole but for its body may well point to others.
        return _is_whole(parts) and bool(parts & {"body", "summary"} or not own & {"id", "url"})

    def _names_part(self, name: str) -> bool:
        return bool(self._part_named(name) or _PARTS.search(fold(name)))

    def _inner_articles(self, record: Record) -> Iterator[str]:
        for name, value in record.items():
            if isinstance(value, dict) and not _is_companion(name) and self._is_article(value):
                yield name

    def _is_article(self, record: Record) -> bool:
        return _is_whole(self._parts(record))

    def _parts(self, record: Record) -> set[str]:
        """Name what `record` has of its own: a list of objects is not yet known to be its own."""
        parts = set()
        for name, value in record.items():
            if not value and value != 0:
                continue
            part = self._part_named(name)
            if fold(name) in SUMMARIES:
                parts.add("summary")
            elif part == "text" or (not part and is_body_name(name) and _has_words(value)):
                parts.add("body" if _is_text(value) else "")
            elif part == "title" or _OTHER_TITLE.fullmatch(fold(name)):
                parts.add("title" if _is_text(value) else "")
            else:
                parts.add(part or ("url" if is_link_name(name) else ""))
        return parts


def merged(outer: Record, inner: Record) -> Record:
    """Join two records. A field of `outer` that `inner` contradicts is kept under another name."""
    renamed = {
        name if inner.get(name, value) == value else f"outer_{name}": value
        for name, value in outer.items()
    }
    return renamed | inner


def _is_whole(parts: set[str]) -> bool:
    """A paragraph has a text and perhaps an id, and a subject has a title and perhaps an id."""
    if "title" in parts:
        return bool(parts & {"body", "summary", "url"})
    return "url" in parts and bool(parts & {"body", "summary"})


def _is_text(value: object) -> bool:
    """Tell a string, however it is wrapped, from a list of objects that may be articles."""
    if isinstance(value, dict):
        return not any(isinstance(each, dict | list) for each in value.values())
    if isinstance(value, list):
        return not isinstance(value[0], dict) or "value" in value[0]
    return True


def _has_words(value: object) -> bool:
    return isinstance(value, str) and len(value.split(maxsplit=4)) > 4


def _is_companion(name: str) -> bool:
    # Elasticsearch keeps each document in `_source`.
    return name != "_source" and bool(_COMPANIONS.search(fold(name)))
