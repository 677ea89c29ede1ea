"""What a page says of itself: in its head, and in JSON-LD."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from speedread.articles.html.blocks import Block, Element, Outline
from speedread.articles.languages import first_hint

_LANGUAGE_PROPERTIES = ("og:locale", "content-language", "language", "dc.language")
_DATE_PROPERTY = re.compile(
    r"(?:(?:og|article|rnews|dc|dcterms|sailthru|parsely|citation|cxenseparse)[:._-])*"
    r"(?:(?:date[._-]?)?(?:pub(?:lish(?:ed)?|lication)?|issued)[._-]?(?:date|time|at)?|date)"
)
# A page's own date stands within so many blocks of its headline.
_NEAR_HEADLINE = range(-3, 8)
_WORD = re.compile(r"\w{4,}")
_MAX_DEPTH = 4


class Head(NamedTuple):
    """`headline` is the block that shows the title. `body` is JSON-LD's `articleBody`."""

    title: str
    headline: Block | None
    language: str
    description: str
    body: str
    address: str


def read_head(outline: Outline) -> Head:
    properties, article = outline.properties, _stated_article(outline)
    stated = " ".join((properties.get("og:title") or "".join(outline.title)).split())
    headings = [block for block in outline.blocks if block.box.tag == "h1"]
    # A heading that the head's title repeats has no site name attached.
    repeated = next((each for each in headings if _repeats(stated, each.text)), None)
    title = repeated.text if repeated else stated or next((each.text for each in headings), "")
    body = article.get("articleBody")
    return Head(
        title,
        repeated or _likeliest_headline(outline, title),
        first_hint(
            outline.root.get("lang"),
            outline.root.get("xml:lang"),
            *map(properties.get, _LANGUAGE_PROPERTIES),
            article.get("inLanguage"),
        ),
        properties.get("og:description") or properties.get("description", ""),
        body if isinstance(body, str) else "",
        properties.get("og:url", ""),
    )


def stated_dates(outline: Outline, head: Head) -> Iterator[object]:
    """Yield what may be the day of publication. Other stories on the page have dates too."""
    properties = outline.properties
    yield properties.get("article:published_time")
    linked = _linked_objects(outline, "datePublished")
    linked.sort(key=lambda each: "headline" not in each)
    yield from (each.get("datePublished") for each in linked)
    names = sorted(filter(_DATE_PROPERTY.fullmatch, properties), key=lambda name: "pub" not in name)
    yield from map(properties.get, names)
    at = outline.blocks.index(head.headline) if head.headline else None
    near = [each for each in outline.dated if at is not None and each.first - at in _NEAR_HEADLINE]
    marked = [each for each in outline.dated if _says(each, "publi", "pubdate")]
    own = [each for each in marked if each in near or len(marked) == 1 or not each.first]
    plain = [each for each in near if each.tag == "time" and not _says(each, "updat", "modif")]
    below = [each for each in plain if at is not None and each.first >= at]
    for element in own or below[:1] or [each for each in plain if _is_in_article(each)][-1:]:
        yield element.attributes.get("datetime") or element.attributes.get("content")


def _says(element: Element, *words: str) -> bool:
    given = element.attributes
    names = " ".join((*given, given.get("itemprop", ""), given.get("class", ""))).lower()
    return "publisher" not in names and any(word in names for word in words)


def _repeats(title: str, heading: str) -> bool:
    return 2 * len(heading) > len(title) and heading in title


def _likeliest_headline(outline: Outline, title: str) -> Block | None:
    """Pages often have one title for search engines and another for readers, or use `h2`."""
    words = set(_WORD.findall(title.lower()))
    shared = {
        block: len(words.intersection(_WORD.findall(block.text.lower())))
        for block in outline.blocks
        if block.box.tag == "h1" and block.linked < len(block.text) / 2
    }
    if any(shared.values()):
        return max(shared, key=shared.__getitem__)
    lesser = (block for block in outline.blocks if block.box.tag in ("h2", "h3"))
    repeated = next((block for block in lesser if _repeats(title, block.text)), None)
    return repeated or next((block for block in shared if _is_in_article(block.box)), None)


def _is_in_article(element: Element) -> bool:
    return any(each.tag in ("article", "main") for each in element.lineage())


def _stated_article(outline: Outline) -> dict[str, Any]:
    """Return the first object with an `articleBody`, else one with a language, else nothing."""
    keys = ("articleBody", "inLanguage")
    objects = _linked_objects(outline, *keys)
    return next((each for key in keys for each in objects if each.get(key)), {})


def _linked_objects(outline: Outline, *keys: str) -> list[dict[str, Any]]:
    """Parse those scripts of JSON-LD that mention any of the `keys`."""
    objects: list[dict[str, Any]] = []
    for script in map("".join, outline.linked_data):
        if any(f'"{key}"' in script for key in keys):
            try:
                objects += _objects(json.loads(script.strip().removesuffix(";"), strict=False), 0)
            except (ValueError, RecursionError):
                continue
    return objects


def _objects(value: Any, depth: int) -> Iterator[dict[str, Any]]:
    if depth > _MAX_DEPTH:
        return
    if isinstance(value, dict):
        yield value
        value = [value.get("@graph"), value.get("mainEntity")]
    if isinstance(value, list):
        for each in value:
            yield from _objects(each, depth + 1)
