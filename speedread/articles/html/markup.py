"""Telling HTML from plain text, and undoing escapes."""

import html
import re
from html.entities import html5

from speedread.articles.html.content import Content

_ELEMENTS = (
    "a|abbr|article|aside|b|blockquote|body|center|cite|code|dd|div|dl|dt|em|embed|figcaption|"
    "figure|font|footer|h[1-6]|head|header|html|i|iframe|img|li|link|main|mark|meta|nav|ol|p|pre|q|"
    "s|script|section|small|span|strong|style|sub|sup|svg|table|td|th|time|title|tr|u|ul|video"
)
_RARER_ELEMENTS = (
    "acronym|address|audio|base|bdi|bdo|big|br|button|canvas|caption|col|colgroup|del|details|dfn|"
    "dialog|fieldset|form|hgroup|hr|input|ins|kbd|label|legend|map|menu|nobr|noscript|object|param|"
    "picture|ruby|samp|select|source|strike|summary|tbody|template|textarea|tfoot|thead|tt|var|wbr"
)
_ELEMENT = re.compile(f"{_ELEMENTS}|{_RARER_ELEMENTS}", re.IGNORECASE)
# Only what prose never holds, so that `a < b`, `a <b and c> d` and `<ann@example.org>` stay text.
_TAG = re.compile(
    rf"""<(?: /(?:{_ELEMENTS})\s*>
            | (?:br|hr|p|div|li|ul|html|body|table|script|style|h[1-6])\s*/?>
            | (?:{_ELEMENTS}|br|hr)\s+[\w:-]{{2,40}}=
            | !doctype\s+html )""",
    re.IGNORECASE | re.VERBOSE,
)
_ESCAPE = re.compile(r"&(?:#\d{1,7}|#[xX][\da-fA-F]{1,6}|[A-Za-z][A-Za-z\d]{1,31});")
_MAX_ESCAPINGS = 3


def read_markup(value: str, *, captions: bool = True) -> Content:
    """Return the text in `value`, which may be HTML, escaped HTML or plain text.

    A fragment keeps its `captions` if asked to. A whole page never does.
    """
    for _ in range(_MAX_ESCAPINGS):
        if is_html(value):
            from speedread.articles.html.pages import read_html  # lxml is slow to import

            content = read_html(value, captions)
            return content._replace(text=_unescape(content.text), title=_unescape(content.title))
        plain = _unescape(value)
        if len(plain) == len(value):
            break
        value = plain
    return Content(value)


def as_markup(text: str) -> str:
    """Return what `read_markup` reads as `text`: itself, unless it would be taken for HTML."""
    if not is_html(text):
        return text
    return "".join(f"<p>{html.escape(part, quote=False)}</p>" for part in text.split("\n\n"))


def is_html(text: str) -> bool:
    return "<" in text and bool(_TAG.search(text))


def is_html_element(name: str) -> bool:
    return bool(_ELEMENT.fullmatch(name))


def _unescape(text: str) -> str:
    """Undo complete escapes only: `html.unescape` alone would mangle `?a=1&copy=2`."""
    return _ESCAPE.sub(_character, text) if "&" in text and ";" in text else text


def _character(match: re.Match[str]) -> str:
    escape = match[0]
    return html.unescape(escape) if escape[1] == "#" else html5.get(escape[1:], escape)
