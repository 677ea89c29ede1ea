"""What the items of all kinds of feed share: an id of their own, and a choice of texts."""

import hashlib
import re
from typing import Any
from urllib.parse import urljoin

from speedread.articles.errors import ArticleError
from speedread.articles.files.entries import Entry, Origin
from speedread.articles.html.markup import as_markup, read_markup
from speedread.articles.languages import first_hint, language_code
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.names import is_link_name

# An address under a domain, a tag URI, a URN or a UUID. `http://localhost/?p=1` is none of them.
_UNIQUE_EVERYWHERE = re.compile(
    r"""https?://[^/?\#]*\.[^\W\d][\w-]*\.?(?::\d+)?[/?\#]
      | tag:[^,.]+\.[^,]+,\d{4} | urn:[\w-]+:.
      | \{?[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\}?\Z""",
    re.IGNORECASE | re.VERBOSE,
)
_SCOPE_DIGITS = 12
_JSON_FEED_TEXTS = ("content_text", "content_html", "summary")


def feed_scope(address: object, *descriptions: object) -> str:
    """Stand for a feed by its address, or else by what it says of itself. Either may be secret."""
    names = [str(each) for each in ([address] if address else descriptions) if each]
    digest = hashlib.sha256("\0".join(names).encode(errors="replace")).hexdigest()
    return f"{digest[:_SCOPE_DIGITS]}:" if names else ""


def unique_id(guid: str, link: str, address: object, *descriptions: object) -> str:
    """Put the scope of its feed before an id that another feed may use too, such as `1001`."""
    if not guid or _UNIQUE_EVERYWHERE.match(guid):
        return guid
    site = link.partition("//")[2].partition("/")[0]
    return feed_scope(address, *descriptions, site) + guid


def absolute(link: str, base: object) -> str:
    """Complete a relative link, without the query of `base`, which may hold a secret."""
    if not link or "://" in link or not isinstance(base, str) or not base.startswith("http"):
        return link
    try:
        return urljoin(base.partition("?")[0], link)
    except ValueError:
        return link


def fullest_story(versions: list[str]) -> tuple[str, bool]:
    """Return the version with the most visible text, without captions, and if it is as given."""
    try:
        stories = {each: read_markup(each, captions=False) for each in versions}
        best = max(versions, key=lambda each: len(stories[each].text.strip()))
        story = stories[best]
        if story.title:
            return best, False
        if story.text != read_markup(best).text:
            return as_markup(story.text), False
    except ArticleError:
        # Whoever reads the item meets the same error, and reports it with the item's place.
        return max(versions, key=len), True
    return (best if story.text.strip() else ""), True


def json_item(
    item: Any, wrapper: dict[str, Any], place: str, fields: FieldReader, origin: Origin
) -> Entry:
    """Give an item of a JSON list what the `wrapper` around it and the server say of all items."""
    if not isinstance(item, dict):
        return Entry(place, jsonvalues.dump(item))
    item = fields.unwrapped(item)
    language = first_hint(wrapper.get("language"), wrapper.get("lang"), origin.language)
    if language and not language_code(fields.part_of(item, "language")):
        item[fields.name_of("language")] = language
    is_json_feed = "jsonfeed" in str(wrapper.get("version")) or "feed_url" in wrapper
    if is_json_feed or origin.address:
        address = origin.address or wrapper.get("feed_url")
        identity = (address, wrapper.get("home_page_url"), wrapper.get("title"))
        url = fields.part_of(item, "url")
        guid = fields.part_of(item, "id") or url
        if (own_id := unique_id(guid, url, *identity)) != guid:
            item[fields.name_of("id")] = own_id
            item.setdefault("guid", guid)
        for name in filter(is_link_name, item):
            if isinstance(item[name], str):
                item[name] = absolute(item[name], origin.base or address)
    reworked = is_json_feed and _choose_story(item, fields)
    return Entry(place, jsonvalues.dump(item), reworked)


def _choose_story(item: dict[str, Any], fields: FieldReader) -> bool:
    """Add a `text` to a JSON Feed's item if the usual one is not its fullest story, and say so."""
    given = {name: item[name] for name in _JSON_FEED_TEXTS if isinstance(item.get(name), str)}
    if not given or "text" in item or fields.name_of("text") != "text":
        return False
    versions = [as_markup(text) if name == "content_text" else text for name, text in given.items()]
    story, is_as_given = fullest_story(versions)
    if is_as_given and story in (versions[0], ""):
        return False
    item["text"] = story
    if not story:
        item["caption"] = item.pop("content_html", None)
    return True
