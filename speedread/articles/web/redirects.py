"""Where a link, a redirect or a page's refresh leads."""

import re
from urllib.parse import quote, urljoin, urlsplit

from yarl import URL

from speedread.articles.errors import ArticleError
from speedread.text.decoding import decode_text

_AS_GIVEN = "%/:?@!$&'()*+,;=[]~"
_MAY_REFRESH = re.compile(rb"""http-equiv\s*=\s*["']?refresh""", re.IGNORECASE)
_REFRESH = re.compile(
    r"""\s*(\d{1,9})[\d.]*\s*[;,]\s*(?:url\s*=\s*)?["']?([^"']+)""", re.IGNORECASE
)
# A page that waits longer is there to be read, and then moves on or loads itself anew.
_LONGEST_REFRESH_SECONDS = 10
_HEAD_BYTES = 1 << 15


def target(link: str, base: URL | str = "") -> URL:
    """Resolve `link`, and leave its escapes as they are, since they may be signed."""
    whole = urlsplit(urljoin(str(base), link.strip()))
    if not whole.netloc:
        return URL(whole.geturl())
    origin = URL(f"{whole.scheme}://{whole.netloc}")
    rest = whole._replace(scheme="", netloc="", fragment="", path="").geturl()
    tail = quote(whole.path + rest, _AS_GIVEN, errors="surrogateescape")
    return URL(str(origin).removesuffix("/") + tail, encoded=True)


def refresh_link(header: str, body: bytes) -> str | None:
    """Return where a page sends its reader at once, by its Refresh header or its `meta` tag."""
    if not header and _MAY_REFRESH.search(body, 0, _HEAD_BYTES):
        from speedread.articles.html.blocks import parse_blocks  # lxml is slow to import

        try:
            # This leaves out a refresh in `noscript` or a comment, which a story may well have.
            header = parse_blocks(decode_text(body[:_HEAD_BYTES])).properties.get("refresh", "")
        except ArticleError:
            return None
    found = _REFRESH.match(header)
    return found[2] if found and int(found[1]) <= _LONGEST_REFRESH_SECONDS else None
