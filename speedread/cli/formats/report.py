"""One HTML page with the entities highlighted and counted. It loads nothing and runs nothing."""

import re
from collections import Counter, defaultdict
from html import escape
from pathlib import Path
from urllib.parse import quote

import orjson

from speedread.cli.formats.base import (
    Format,
    Mention,
    Message,
    Rendering,
    colour_index,
    full_label,
    is_value,
    printable,
    shown_value,
    stretches,
    top_subjects,
)
from speedread.cli.formats.world_map import Dot, world_map

_NAMES_PER_LABEL = 10
_WIKIPEDIA = "https://en.wikipedia.org/wiki/"
_WIKIDATA = "https://www.wikidata.org/wiki/"
_RECORDS = {
    "geonames": "https://www.geonames.org/",
    "cik": "https://www.sec.gov/edgar/browse/?CIK=",
}
_NUMBERED_ID = re.compile("(geonames|cik):([0-9]+)")


class Report(Format):
    """The counts and the map come last, so that articles stream, and are styled to stand first."""

    def header(self) -> bytes:
        return Path(__file__).with_name("report.html").read_bytes()

    def render(self, payload: bytes) -> Rendering:
        message = orjson.loads(payload)
        entities = message["entities"]
        facts = (message["id"], message["model"], _count(len(entities), "entity", "entities"))
        title, text = _highlighted(message, "title"), _highlighted(message, "text")
        article = (
            f'<article lang="{_text(message["language"])}">\n'
            f'<p class="facts">{_text(" · ".join(facts))}</p>\n'
            + (f"<h2>{title}</h2>\n" if title else "")
            + _subjects(message)
            + (f'<p class="text">{text}</p>\n' if text else "")
            + "</article>\n"
        )
        return Rendering(article.encode(), _mentions(message))

    def footer(self, articles: int, mentions: Counter[Mention]) -> bytes:
        things = _merged_by_id(mentions)
        by_label: defaultdict[str, Counter[Mention]] = defaultdict(Counter)
        for thing, count in things.items():
            by_label[thing.label][thing] = count
        dots = [Dot(printable(t.name), count, *t.point) for t, count in things.items() if t.point]
        labels = sorted(by_label, key=lambda label: (colour_index(label), label))
        tables = "".join(_table(label, by_label[label]) for label in labels)
        return (
            f"</main>\n<aside>\n<h1>{_count(mentions.total(), 'entity', 'entities')} in "
            f"{_count(articles, 'article', 'articles')}</h1>\n{tables}</aside>\n"
            f"{_figure(dots) if dots else ''}</body>\n</html>\n"
        ).encode()


def _mentions(message: Message) -> list[Mention]:
    points = {
        subject["id"]: (facts["latitude"], facts["longitude"])
        for subject in message.get("subjects", ())
        if "latitude" in (facts := subject["facts"])
    }
    return [
        Mention(entity["label"], entity["name"], entity.get("id"), points.get(entity.get("id")))
        for entity in message["entities"]
    ]


def _merged_by_id(mentions: Counter[Mention]) -> Counter[Mention]:
    """Count all that have one id under the commonest of their names."""
    commonest: dict[str, Mention] = {}
    merged: Counter[Mention] = Counter()
    for mention, count in mentions.most_common():
        merged[commonest.setdefault(mention.id, mention) if mention.id else mention] += count
    return merged


def _figure(dots: list[Dot]) -> str:
    return (
        f'<figure>\n{world_map(dots)}<figcaption class="facts">'
        f"{_count(len(dots), 'place', 'places')} · GeoNames, Natural Earth</figcaption>\n"
        "</figure>\n"
    )


def _subjects(message: Message) -> str:
    items = "".join(
        f'<li class="c{colour_index(subject["label"])}" title="{_text(subject["id"] or "")}">'
        f'{_linked_name(subject)} <span class="facts">{_text(note)}</span></li>'
        for subject, note in top_subjects(message)
    )
    return f'<ol class="subjects" aria-label="Subjects">{items}</ol>\n' if items else ""


def _linked_name(subject: Message) -> str:
    name, page = _text(subject["name"]), _page(subject)
    return f'<a href="{escape(page)}" rel="noreferrer">{name}</a>' if page else name


def _page(subject: Message) -> str | None:
    """A subject's Wikipedia article, or failing that its record where its id comes from."""
    if title := subject["facts"].get("wikipedia"):
        return _WIKIPEDIA + quote(printable(title).replace(" ", "_"), safe="(),'!")
    if item := subject["facts"].get("wikidata"):
        return _WIKIDATA + quote(item, safe="")
    known = _NUMBERED_ID.fullmatch(subject["id"] or "")
    return _RECORDS[known[1]] + known[2] if known else None


def _highlighted(message: Message, field: str) -> str:
    return "".join(
        (_value if is_value(span) else _mark)(text, span) if span else escape(text)
        for text, span in stretches(message, field, message.get("values", ()))
    ).strip()


def _value(text: str, value: Message) -> str:
    shown = escape(shown_value(value))
    return f'<u class="value" data-label="{shown}" title="{value["label"]}">{escape(text)}</u>'


def _mark(text: str, entity: Message) -> str:
    # The label is drawn by the style sheet, so that copying or searching the text leaves it out.
    details = f"{entity['name']} ({entity['score']:.2f}) {entity.get('id', '')}".rstrip()
    return (
        f'<mark class="c{colour_index(entity["label"])}" data-label="{escape(full_label(entity))}" '
        f'title="{_text(details)}">{escape(text)}</mark>'
    )


def _table(label: str, names: Counter[Mention]) -> str:
    rows = [
        f"<tr><td>{_text(thing.name)}</td><td>{count:,}</td></tr>\n"
        for thing, count in names.most_common(_NAMES_PER_LABEL)
    ]
    if others := names.most_common()[_NAMES_PER_LABEL:]:
        rows.append(
            f'<tr class="facts"><td>{_count(len(others), "other", "others")}</td>'
            f"<td>{sum(count for _, count in others):,}</td></tr>\n"
        )
    return (
        f'<table>\n<tr class="c{colour_index(label)}"><th>{_text(label)}</th>'
        f"<th>{names.total():,}</th></tr>\n{''.join(rows)}</table>\n"
    )


def _text(value: str) -> str:
    return escape(printable(value))


def _count(number: int, singular: str, plural: str) -> str:
    return f"{number:,} {singular if number == 1 else plural}"
