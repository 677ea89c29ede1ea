"""The story in a wire item's NITF or XHTML body, without what the desk has put around it."""

import re
from itertools import pairwise

from lxml import etree
from lxml.etree import _Element

from speedread.articles.html.markup import is_html, is_html_element, read_markup
from speedread.articles.html.prose import letters

_NOT_STORY = (
    *("body.head", "body.end", "media", "ed-msg", "alt-code", "nitf-table-metadata", "key-list"),
    *("head", "figure", "figcaption", "nav", "footer", "aside"),
)
_NOT_STORY_CLASS = re.compile(
    r"slug|keyword|\btags\b|categor|byline|caption|credit|copyright|notepad|ed(?:itor)?s?\W?note",
    re.IGNORECASE,
)
_NITF_BLOCKS = ("block", "bq", "hl1", "hl2", "note", "fn", "credit", "dateline", "byline", "lh")
# NITF marks up the parts of a name, and leaves it to the reader to set them apart.
_PARTS_OF_ONE_NAME = ("name.given", "name.family", "function")
_NAMES = ("person", "org", "location", "sublocation", "city", "state", "region", "country")
_LEADS = 3
_SHORTEST_LEAD = 30
_SENTENCE_END = re.compile(r"""[.!?…:]["'”’“»)]*\Z""")
_ABBREVIATION = re.compile(r"\s(?:[A-Z][a-z]{0,2}\.|(?:\w\.){2,})\Z")
# Teleprinters' lines, which some agencies still send as a paragraph each.
_WIDTHS = range(50, 101)
_FULL_LINE = 0.85


def text_of(body: _Element) -> str:
    """Return the plain text of `body`, which is spoilt for other uses."""
    _drop_what_is_not_story(body)
    _part_names(body)
    for element in body.iter(*_NITF_BLOCKS, "body.content", "html", "body"):
        element.tag = "div"
    body.tag = "div"
    text = read_markup(
        etree.tostring(body, encoding="unicode", method="html", with_tail=False)
    ).text
    return unwrapped(read_markup(text, captions=False).text if is_html(text) else text)


def unwrapped(text: str) -> str:
    """Join paragraphs that are the lines of a wrapped one, since no name crosses a paragraph."""
    lines = text.split("\n\n")
    lengths = [len(line) for line in lines if len(line) < _WIDTHS.stop]
    if 5 * len(lengths) < 4 * len(lines) or (width := max(lengths)) not in _WIDTHS:
        return text
    paragraphs: list[str] = []
    run: list[str] = []
    for line, following in pairwise([*lines, ""]):
        run.append(line)
        is_full = len(f"{line} {following.partition(' ')[0]}") >= _FULL_LINE * width
        is_open = not _SENTENCE_END.search(line) or _ABBREVIATION.search(line)
        if following and len(line) <= width and is_full and (is_open or following[0].islower()):
            continue
        # The rows of a table are as long as each other too, but make no sentence.
        paragraphs += [" ".join(run)] if _SENTENCE_END.search(line) else run
        run = []
    return "\n\n".join(paragraphs)


def _drop_what_is_not_story(body: _Element) -> None:
    etree.strip_elements(body, *_NOT_STORY, with_tail=False)
    size = len(_words(body))
    labelled = body.xpath(".//*[@class][not(ancestor::p)]")
    # Any name may be found on a wrapper around the story, so only few and small parts go.
    for element in [each for each in labelled if _NOT_STORY_CLASS.search(each.get("class"))][:50]:
        if 2 * len(_words(element)) < size or not _SENTENCE_END.search(_words(element)):
            element.clear(keep_tail=True)
    for element in body.xpath("(.//header)[1]/*"):
        if element.tag == "h1" or not _SENTENCE_END.search(_words(element)):
            element.clear(keep_tail=True)
    for element in body.xpath(f"(.//block | .//section | .//*[@class])[position() <= {_LEADS}]"):
        if _is_second_lead(element):
            element.clear(keep_tail=True)


def _is_second_lead(element: _Element) -> bool:
    later = list(element.itersiblings())
    if "lead" in element.get("class", "") and any(e.get("class") == "full_text" for e in later):
        return True
    lead = letters(_words(element))
    return len(lead) >= _SHORTEST_LEAD and lead in letters("".join(map(_words, later)))


def _part_names(body: _Element) -> None:
    for element in body.iter(*_PARTS_OF_ONE_NAME, *_NAMES):
        following = element.getnext()
        if not element.tail and following is not None and not is_html_element(str(following.tag)):
            is_list = element.tag in _NAMES and following.tag not in _PARTS_OF_ONE_NAME[:2]
            element.tail = ", " if is_list and _words(element)[-1:].isalpha() else " "


def _words(element: _Element) -> str:
    return "".join(element.itertext()).strip()
