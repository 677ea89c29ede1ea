"""Finding an article's id, title, text and language among the fields of a record."""

import hashlib
import re
from dataclasses import dataclass
from typing import Any

from speedread.articles.errors import ArticleError, ErrorCode, input_too_large
from speedread.articles.html.content import Content
from speedread.articles.html.markup import read_markup
from speedread.articles.messages.jsonvalues import LongNumber
from speedread.articles.messages.paths import FieldPath, fold
from speedread.articles.messages.records import Record, decode_record
from speedread.articles.options import AnnotatorOptions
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
# A wrapper may describe itself in these.
_BLURBS = ("title", "summary", "description")
_NEWSAPI_TAIL = re.compile(r" ?\[\+\d+ chars\]\Z")
_NOTHING = Content("")

_Candidates = list[tuple[int, bool, str]]


@dataclass(slots=True)
class Article:
    """What is tagged, and the input's other fields."""

    id: str
    title: str
    text: str
    language: str
    meta: Record


class FieldReader:
    """Reads messages by the usual field names, or by the field paths in the options."""

    def __init__(self, options: AnnotatorOptions) -> None:
        self._limit = options.max_input_bytes
        paths = {
            "id": options.id_field,
            "title": options.title_field,
            "text": options.text_field,
            "language": options.language_field,
        }
        self._paths = {part: FieldPath(path) for part, path in paths.items() if path}
        if len({path.steps for path in self._paths.values()}) < len(self._paths):
            raise InputError("the id, title, text and language need a different field path each")

    def read(self, value: bytes, key: bytes | None = None) -> Article:
        """Return the article in the message `value`, whose record key is `key`."""
        if len(value) > self._limit:
            raise input_too_large(self._limit)
        # Each part is taken out of the record, which is left holding the other fields.
        record = decode_record(value, self.name_of("text"))
        if self.listed_articles(record) is not None:
            raise ArticleError(
                ErrorCode.NOT_AN_ARTICLE,
                "The message holds a list of articles; send one message for each.",
            )
        at_paths = {part: _string(path.take(record), part) for part, path in self._paths.items()}
        candidates = _candidates(record)

        def take(part: str) -> Content:
            if part in at_paths:
                return _content(at_paths[part], part, "")
            return _take_first(record, candidates[part], part) if part in candidates else _NOTHING

        body = take("text")
        title = take("title").text or body.title
        if not title.strip() and not body.text.strip():
            raise ArticleError(
                ErrorCode.EMPTY_ARTICLE,
                "The article has no title and no text; set field paths if they have unusual names.",
            )
        language = take("language").text or body.language
        article_id = (
            take("id").text
            or _key_text(key)
            or _address(record, candidates.get("url", []))
            or content_digest(title, body.text)
        )
        return Article(article_id, title, body.text, language, record)

    def name_of(self, part: str) -> str:
        """Return a field name under which `part`, such as "title", will be found."""
        return self._paths[part].written if part in self._paths else part

    def names_content(self, name: str) -> bool:
        """Say whether a field or a column called `name` leads to a title or a text."""
        part = _PLACES.get(fold(name), ("",))[0]
        return any(
            self._paths[each].begins_with(name) if each in self._paths else part == each
            for each in ("title", "text")
        )

    def listed_articles(self, record: Record) -> list[Any] | None:
        """Return the articles in a wrapper such as a JSON Feed or a NewsAPI response."""
        for name in _ARTICLE_LISTS:
            items = record.get(name)
            if not isinstance(items, list):
                continue
            if any(self.names_content(field) and fold(field) not in _BLURBS for field in record):
                return None
            if not items and ("totalResults" in record or "version" in record):
                return items
            if any(isinstance(item, dict) and any(map(self.names_content, item)) for item in items):
                return items
        return None


def _candidates(record: Record) -> dict[str, _Candidates]:
    """List, for each part, the fields that may hold it: best first, and exact spellings first."""
    candidates: dict[str, _Candidates] = {}
    for name in record:
        if place := _PLACES.get(name) or _PLACES.get(fold(name)):
            candidates.setdefault(place[0], []).append((place[1], name not in _PLACES, name))
    return candidates


def _take_first(record: Record, candidates: _Candidates, part: str) -> Content:
    """Remove and return the best field that has words: a picture gives way to the summary."""
    refusal, blank = None, _NOTHING
    for _, _, name in sorted(candidates):
        try:
            content = _content(_string(record[name], part), part, name)
        except ArticleError as error:
            if error.code != ErrorCode.INVALID_FIELD:
                raise
            refusal = error
            continue
        if content.text and not content.text.isspace():
            if not _has_alternatives(record[name]):
                del record[name]
            return content
        if name == part:
            del record[name]
        if content.title:
            blank = content
    # An id of an odd type stays among the other fields, and the record key stands in for it.
    if refusal and part != "id":
        raise refusal
    return blank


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


def _content(string: str, part: str, name: str) -> Content:
    if part in ("id", "language"):
        return Content(string.strip())
    if name != part and fold(name) in _NEVER_MARKUP:
        return Content(string)
    if string.endswith(" chars]") and fold(name) == "content":
        string = _NEWSAPI_TAIL.sub("", string)
    return read_markup(string)


def _key_text(key: bytes | None) -> str:
    if not key:
        return ""
    try:
        text = key.decode()
    except UnicodeDecodeError:
        return key.hex()
    return text if text.isprintable() else key.hex()


def _address(record: Record, candidates: _Candidates) -> str:
    values = (record.get(name) for _, _, name in sorted(candidates))
    return next((value.strip() for value in values if isinstance(value, str) and value), "")


def content_digest(title: str, text: str) -> str:
    return hashlib.sha256(f"{title}\0{text}".encode()).hexdigest()[:32]
