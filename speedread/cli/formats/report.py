"""One HTML page with the entities highlighted and counted. It loads nothing and runs nothing."""

from collections import Counter, defaultdict
from html import escape
from pathlib import Path

import orjson

from speedread.cli.formats.base import (
    Format,
    Mention,
    Message,
    Rendering,
    colour_index,
    printable,
    stretches,
)

_NAMES_PER_LABEL = 10


class Report(Format):
    """The counts are written last, so that articles stream, and the style sheet puts them first."""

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
            + (f'<p class="text">{text}</p>\n' if text else "")
            + "</article>\n"
        )
        mentions = [Mention(entity["label"], entity["name"]) for entity in entities]
        return Rendering(article.encode(), mentions)

    def footer(self, articles: int, mentions: Counter[Mention]) -> bytes:
        by_label: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for (label, name), count in mentions.items():
            by_label[label][name] = count
        labels = sorted(by_label, key=lambda label: (colour_index(label), label))
        tables = "".join(_table(label, by_label[label]) for label in labels)
        return (
            f"</main>\n<aside>\n<h1>{_count(mentions.total(), 'entity', 'entities')} in "
            f"{_count(articles, 'article', 'articles')}</h1>\n{tables}</aside>\n</body>\n</html>\n"
        ).encode()


def _highlighted(message: Message, field: str) -> str:
    return "".join(
        _mark(text, entity) if entity else escape(text)
        for text, entity in stretches(message, field)
    ).strip()


def _mark(text: str, entity: Message) -> str:
    # The label is drawn by the style sheet, so that copying or searching the text leaves it out.
    label = entity["label"]
    return (
        f'<mark class="c{colour_index(label)}" data-label="{_text(label)}" '
        f'title="{_text(entity["name"])} ({entity["score"]:.2f})">{escape(text)}</mark>'
    )


def _table(label: str, names: Counter[str]) -> str:
    rows = [
        f"<tr><td>{_text(name)}</td><td>{count:,}</td></tr>\n"
        for name, count in names.most_common(_NAMES_PER_LABEL)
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
