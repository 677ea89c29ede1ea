"""RSS and Atom."""

import io
import re
from collections.abc import Iterator
from typing import Any

import feedparser

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.files.entries import Entry
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.errors import InputError

_FEED_END = re.compile(r"</(?:\w+:)?(?:rss|feed|RDF)\s*>")


def read_feed(xml: str, name: str, fields: FieldReader) -> Iterator[Entry]:
    """Yield each item of a feed as a JSON object."""
    parsed = _parse(xml)
    if not parsed.get("version") and not parsed.entries:
        raise ArticleError(ErrorCode.UNSUPPORTED_FORMAT, "The XML is neither RSS nor Atom.")
    for number, item in enumerate(parsed.entries, 1):
        parts = _parts(item, parsed.feed)
        record = {fields.name_of(part): value for part, value in parts.items() if value}
        yield Entry(f"{name}, item {number}", jsonvalues.dump(record))
    if parsed.bozo and not _FEED_END.search(xml):
        raise InputError("The feed is cut short.")


def _parse(xml: str) -> Any:
    try:
        # Given anything but a stream, feedparser would take it for a file name or a URL to fetch.
        return feedparser.parse(
            io.BytesIO(xml.lstrip().encode()),
            response_headers={"content-type": "application/xml; charset=utf-8"},
            sanitize_html=False,
            resolve_relative_uris=False,
        )
    # Its lenient parser lets out whatever odd input causes, such as a character number too large.
    except Exception as error:
        raise InputError(f"The feed cannot be parsed ({type(error).__name__}).") from error


def _parts(item: Any, feed: Any) -> dict[str, str | None]:
    bodies = [*item.get("content", ()), item.get("summary_detail") or {}]
    # A picture's caption, from Media RSS, is listed as content too, so the longest is the article.
    body = max(bodies, key=lambda each: len(each.get("value", "")))
    title = item.get("title_detail") or {}
    return {
        "id": item.get("id") or item.get("link"),
        "title": item.get("title"),
        "text": body.get("value") or item.get("summary"),
        "language": item.get("language")
        or body.get("language")
        or title.get("language")
        or feed.get("language"),
        "url": item.get("link"),
        "published": item.get("published") or dict.get(item, "updated"),
        "author": item.get("author"),
        "feed": feed.get("title"),
    }
