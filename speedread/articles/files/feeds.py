"""RSS and Atom."""

import io
import re
from collections.abc import Iterator
from typing import Any

import feedparser

from speedread.articles.files.entries import Entry, Origin
from speedread.articles.files.items import absolute, fullest_story, unique_id
from speedread.articles.languages import first_hint
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.bodies import is_body_name
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.xml_documents import unknown_xml
from speedread.errors import InputError

_FEED_END = re.compile(r"</(?:\w+:)?(?:rss|feed|RDF)\s*>")
_MEDIA_PREFIX = re.compile(r"""xmlns:([\w.-]+)\s*=\s*["'][^"']{0,40}yahoo\.com/mrss""")


def read_feed(
    xml: str, root: str, name: str, fields: FieldReader, origin: Origin
) -> Iterator[Entry]:
    """Yield each item of a feed as a JSON object."""
    parsed = _parse(_set_captions_aside(xml))
    if not parsed.get("version") and not parsed.entries:
        raise unknown_xml(root)
    feed = parsed.feed
    own_links = (link.get("href") for link in feed.get("links", ()) if link.get("rel") == "self")
    address = origin.address or next(own_links, None) or feed.get("id", "")
    for number, item in enumerate(parsed.entries, 1):
        parts, reworked = _parts(item, feed, origin._replace(address=address))
        record = {fields.name_of(part): value for part, value in parts.items() if value}
        yield Entry(f"{name}, item {number}", jsonvalues.dump(record), reworked, has_page=True)
    if parsed.bozo and not _FEED_END.search(xml):
        raise InputError("The feed is cut short.")


def _set_captions_aside(xml: str) -> str:
    """Rename Media RSS's title and description, which feedparser takes for the item's own."""
    prefixes = "|".join(map(re.escape, {"media", *_MEDIA_PREFIX.findall(xml)[:8]}))
    tag = rf"<(/?)(?:{prefixes}):(title|description)(?:\s[^<>]*?)?(/?)>"
    return re.sub(tag, r"<\1caption_\2\3>", xml)


def _parse(xml: str) -> Any:
    try:
        # Given anything but a stream, feedparser would take it for a file name or a URL to fetch.
        return feedparser.parse(
            io.BytesIO(xml.lstrip().encode()),
            response_headers={"content-type": "application/xml; charset=utf-8"},
            sanitize_html=False,
            resolve_relative_uris=False,
        )
    except MemoryError:
        raise
    # Its lenient parser lets out whatever odd input causes, such as a character number too large.
    except Exception as error:
        raise InputError(f"The feed cannot be parsed ({type(error).__name__}).") from error


def _parts(item: Any, feed: Any, origin: Origin) -> tuple[dict[str, Any], bool]:
    """Return an item's fields, and whether its text is a reworked one."""
    bodies = [*item.get("content", ()), item.get("summary_detail") or {}]
    usual = [body.get("value", "") for body in bodies]
    caption = item.get("caption_description")
    # Some publishers put the whole story in an element of their own, such as `yandex:full-text`.
    own = [value for name, value in item.items() if isinstance(value, str) and _is_story(name)]
    text, is_as_given = fullest_story([*usual, *own])
    if not text and caption and _is_recording(item):
        text, caption = caption, None
    guid = item.get("id") or item.get("link") or ""
    own_id = unique_id(
        guid, item.get("link") or "", origin.address, feed.get("link"), feed.get("title")
    )
    details = (*bodies, item.get("title_detail") or {})
    stated = [item.get("language"), *(each.get("language") for each in details)]
    terms = (tag.get("label") or tag.get("term") for tag in item.get("tags", ()))
    parts = {
        "id": own_id,
        "title": item.get("title") or item.get("caption_title"),
        "text": text,
        "language": first_hint(*stated, feed.get("language"), origin.language),
        "url": absolute(item.get("link") or "", origin.base or feed.get("link")),
        "guid": guid if guid != own_id else None,
        "published": item.get("published") or dict.get(item, "updated"),
        "author": item.get("author"),
        "categories": list(dict.fromkeys(filter(None, terms))),
        "caption": caption,
        "feed": feed.get("title"),
    }
    # Release 1.0 took the longest version, and let a caption replace a summary or a title.
    longest = max(*usual, caption or "", key=len)
    was_replaced = bool(caption) and len(usual) > 1 and text == usual[-1]
    was_retitled = item.get("caption_title", parts["title"]) != parts["title"]
    is_other = text != longest and bool(text or caption)
    return parts, is_other or was_replaced or was_retitled or not is_as_given


def _is_story(name: str) -> bool:
    return is_body_name(name) and not name.startswith(("media_", "snf_", "dfp_"))


def _is_recording(item: Any) -> bool:
    """Say whether the item is a video or a sound, whose description is all the story it has."""
    kinds = (each.get("medium") or each.get("type") for each in item.get("media_content", ()))
    return any(kind and not kind.startswith("image") for kind in kinds)
