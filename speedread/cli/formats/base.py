"""What the formats share."""

import re
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

Message = dict[str, Any]

# Control characters but for tab and LF, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_USUAL_LABELS = ("PER", "ORG", "LOC", "MISC")
_OTHER_COLOURS = 2
_SUBJECTS_SHOWN = 5


class Mention(NamedTuple):
    label: str
    name: str
    id: str | None = None
    point: tuple[float, float] | None = None  # Latitude and longitude.


class Rendering(NamedTuple):
    """An article's output, and its entities if the format counts them."""

    data: bytes
    mentions: Sequence[Mention] = ()


class Format(ABC):
    """Writes articles one at a time, between a header and a footer."""

    def __init__(self, on_terminal: bool) -> None:
        self._on_terminal = on_terminal

    def header(self) -> bytes:
        return b""

    @abstractmethod
    def render(self, payload: bytes) -> Rendering: ...

    def footer(self, articles: int, mentions: Counter[Mention]) -> bytes:
        return b""


def printable(text: str) -> str:
    """Replace whatever a terminal would obey rather than show."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n"))


def stretches(
    message: Message, field: str, values: Sequence[Message] = ()
) -> Iterator[tuple[str, Message | None]]:
    """Cut the title or the text at its entities and these values, and pair each part with its own.

    Of two that overlap, as "US" and "US$5" do, the first or else the longer is kept.
    """
    text, position = message[field], 0
    spans = [*message["entities"], *values]
    for span in sorted(spans, key=lambda each: (each["start"], -each["end"])):
        if span["field"] == field and span["start"] >= position:
            yield printable(text[position : span["start"]]), None
            yield printable(span["text"]), span
            position = span["end"]
    yield printable(text[position:]), None


def is_value(span: Message) -> bool:
    return "value" in span


def shown_value(value: Message) -> str:
    """`2026-03-05` or `5,000–7,000 USD`, and a question mark for what cannot be known."""
    if value["value"] is None or isinstance(value["value"], str):
        return value["value"] or "?"
    numbers = "–".join(f"{each:,}" for each in (value["value"], value["upper"]) if each is not None)
    return f"{numbers} {value['unit'] or ''}".rstrip()


def full_label(entity: Message) -> str:
    """The label, and the kind if there is one: `MISC:event`."""
    return printable(":".join(filter(None, (entity["label"], entity.get("kind")))))


def top_subjects(message: Message) -> Iterator[tuple[Message, str]]:
    """The most salient subjects, each with a note of its ticker or country and its salience."""
    for subject in message.get("subjects", ())[:_SUBJECTS_SHOWN]:
        fact = subject["facts"].get("ticker") or subject["facts"].get("country") or ""
        yield subject, f"{fact} {subject['salience']:.0%}".lstrip()


def colour_index(label: str) -> int:
    """Give a label one of six colours, the same in every process and every run."""
    if label in _USUAL_LABELS:
        return _USUAL_LABELS.index(label)
    return len(_USUAL_LABELS) + zlib.crc32(label.encode()) % _OTHER_COLOURS
