"""Finding an article's id, title, text and language among the fields of a record."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.jsonvalues import LongNumber
from speedread.articles.markup import Content, read_markup
from speedread.articles.options import AnnotatorOptions
from speedread.articles.paths import FieldPath, fold
from speedread.articles.records import Record
from speedread.errors import InputError

# The usual names of each part, best first, as `fold` writes them.
_NAMES = {
    "id": ("id", "uri", "guid", "uuid", "articleid"),
    "title": ("title", "headline", "headlines"),
    "text": (
        *("text", "maintext", "bodytext", "contenttext", "fulltext", "articlebody", "articletext"),
        *("body", "bodies", "content", "bodyhtml", "contenthtml", "contentencoded", "html"),
        *("summary", "description"),
    ),
    "language": ("language", "lang", "languagecode", "inlanguage"),
    "url": ("url", "link"),
}
_PLACES = {name: (part, rank) for part, names in _NAMES.items() for rank, name in enumerate(names)}
# ninjs and JSON Feed define these as plain text, so what looks like markup in them is meant.
_NEVER_MARKUP = ("bodytext", "contenttext")
# Where an object keeps its string: ninjs and feedparser, WordPress, XML converters, MongoDB.
_VALUE_KEYS = ("value", "rendered", "text", "#text", "code", "$oid")
_ARTICLE_LISTS = ("articles", "items", "entries", "results", "data")
_NEWSAPI_TAIL = re.compile(r" ?\[\+\d+ chars\]\Z")
_NOTHING = Content("")


@dataclass(slots=True)
class Article:
    """What is tagged, and the input's other fields."""

    id: str
    title: str
    text: str
    language: str
    meta: Record


class FieldReader:
    """Reads records by the usual field names, or by the field paths in the options."""

    def __init__(self, options: AnnotatorOptions) -> None:
        paths = {
            "id": options.id_field,
            "title": options.title_field,
            "text": options.text_field,
            "language": options.language_field,
        }
        self._paths = {part: FieldPath(path) for part, path in paths.items() if path}
        if len({path.steps for path in self._paths.values()}) < len(self._paths):
            raise InputError("the id, title, text and language need a different field path each")

    def read(self, record: Record, key: bytes | None = None) -> Article:
        """Take the article out of `record`, which is left holding the other fields."""
        found = {part: _string(path.take(record), part) for part, path in self._paths.items()}
        candidates = _candidates(record)

        def take(part: str) -> tuple[str, str]:
            if part in found:
                return "", found[part]
            return _take_first(record, candidates.get(part, ()), part)

        _, stated_id = take("id")
        _, title = take("title")
        _, language = take("language")
        name, text = take("text")
        body = _read_body(fold(name), text)
        # A body of nothing but markup, such as a picture, gives way to the summary.
        while name and not body.text.strip():
            name, text = take("text")
            body = _read_body(fold(name), text)
        title = read_markup(title).text if title else body.title
        if not body.text or body.text.isspace():
            _require_title(record, title)
        article_id = (
            stated_id.strip()
            or _key_text(key)
            or _address(record, candidates.get("url", ()))
            or _digest(title, body.text)
        )
        return Article(article_id, title, body.text, language.strip() or body.language, record)


def names_content(name: str) -> bool:
    """Say whether a field or column called `name` is read as a title or a text."""
    return _PLACES.get(fold(name), ("",))[0] in ("title", "text")


def listed_articles(record: Record) -> list[Any] | None:
    """Return the articles in a wrapper such as a JSON Feed or a NewsAPI response."""
    for name in _ARTICLE_LISTS:
        items = record.get(name)
        if isinstance(items, list) and any(
            isinstance(item, dict) and any(map(names_content, item)) for item in items
        ):
            return items
    return None


def _candidates(record: Record) -> dict[str, list[tuple[int, bool, str]]]:
    """List, for each part, the fields that may hold it: best first, and exact spellings first."""
    candidates: dict[str, list[tuple[int, bool, str]]] = {}
    for name in record:
        if place := _PLACES.get(name) or _PLACES.get(fold(name)):
            candidates.setdefault(place[0], []).append((place[1], name not in _PLACES, name))
    return candidates


def _take_first(record: Record, candidates: Any, part: str) -> tuple[str, str]:
    """Remove the best field that is not blank, and return its name and its string."""
    refusal = None
    for _, _, name in sorted(candidates):
        try:
            string = _string(record.get(name), part)
        except ArticleError as error:
            refusal = error
            continue
        if string and not string.isspace():
            if not _has_alternatives(record[name]):
                del record[name]
            return name, string
        if name == part:
            record.pop(name, None)
    # An id of an odd type stays among the other fields, and the record key stands in for it.
    if refusal and part != "id":
        raise refusal
    return "", ""


def _has_alternatives(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict)


def _string(value: Any, part: str) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, list):
        return _from_list(value, part)
    if isinstance(value, dict):
        for key in _VALUE_KEYS:
            if key in value:
                return _string(value[key], part)
    elif part in ("id", "title") and type(value) in (int, float, LongNumber):
        # pandas turns a column of integers into floats if one is missing.
        return str(value).removesuffix(".0")
    raise ArticleError(ErrorCode.INVALID_FIELD, f"The {part} is not a string.")


def _from_list(items: list[Any], part: str) -> str:
    """Read a list of paragraphs whole, and a list of renditions by its main or fullest one."""
    strings = [_string(item, part) for item in items]
    if part == "text":
        renditions = all(isinstance(item, dict) and "value" in item for item in items)
        return max(strings, key=len, default="") if renditions else "\n\n".join(strings)
    for item, string in zip(items, strings, strict=True):
        if isinstance(item, dict) and item.get("role") == "main":
            return string
    return next(filter(None, strings), "")


def _read_body(name: str, text: str) -> Content:
    if not text:
        return _NOTHING
    if name in _NEVER_MARKUP:
        return Content(text)
    if name == "content" and text.endswith(" chars]"):
        text = _NEWSAPI_TAIL.sub("", text)
    return read_markup(text)


def _require_title(record: Record, title: str) -> None:
    if listed_articles(record) is not None:
        raise ArticleError(
            ErrorCode.NOT_AN_ARTICLE,
            "The message holds a list of articles; send one message for each.",
        )
    if not title.strip():
        raise ArticleError(
            ErrorCode.EMPTY_ARTICLE,
            "The article has no title and no text; if they are in unusual fields, set their paths.",
        )


def _key_text(key: bytes | None) -> str:
    if not key:
        return ""
    try:
        text = key.decode()
    except UnicodeDecodeError:
        return key.hex()
    return text if text.isprintable() else key.hex()


def _address(record: Record, candidates: Any) -> str:
    values = (record.get(name) for _, _, name in sorted(candidates))
    return next((value.strip() for value in values if isinstance(value, str) and value), "")


def _digest(title: str, text: str) -> str:
    return hashlib.sha256(f"{title}\0{text}".encode()).hexdigest()[:32]
