"""The usual names of an article's fields, best first, as `fold` writes them."""

import re

from speedread.articles.messages.paths import fold

# A server's Content-Language. It is often a default, so what a page itself says comes first.
SERVED_LANGUAGE = "content_language"
# Where a wire story's body is, if it is not in the story.
REMOTE_BODY = "remote_content"

# An excerpt says less than a summary about whether a longer passage beside it is the body.
EXCERPTS = ("leadparagraph", "abstract", "excerpt", "snippet")
SUMMARIES = ("summary", "description", *EXCERPTS)
NAMES = {
    "id": ("id", "uri", "guid", "uuid", "articleid"),
    "title": ("title", "headline", "headlines", "webtitle"),
    "text": (
        *("text", "maintext", "bodytext", "contenttext", "fulltext", "articlebody", "articletext"),
        *("body", "bodies", "content", "bodyhtml", "contenthtml", "contentencoded", "html"),
        *SUMMARIES,
    ),
    "language": ("language", "lang", "languagecode", "inlanguage"),
    "url": ("url", "link"),
}
PLACES = {name: (part, rank) for part, names in NAMES.items() for rank, name in enumerate(names)}

_LINK = re.compile(r"(?:web|article|story|canonical|news|perma)?(?:url|link)")


def is_link_name(name: str) -> bool:
    """Say whether a field may hold the address of the article's own page."""
    return bool(_LINK.fullmatch(fold(name)))
