"""The formats that are lines of text."""

import os
import re
from collections.abc import Iterator
from functools import cache

import orjson

from speedread.articles.annotator import BOUNDARY
from speedread.cli.formats.base import (
    Format,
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
from speedread.text import Tokenizer

# JSON escapes the other control characters anyway.
_RAW_CONTROL = re.compile("[\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = ("1;35", "1;34", "1;32", "1;33", "1;36", "1;31")
_BOLD, _FAINT, _UNDERLINED = "1", "2", "4"
_tokenizer = cache(Tokenizer)


class JsonLines(Format):
    def render(self, payload: bytes) -> Rendering:
        if self._on_terminal:
            escaped = _RAW_CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", payload.decode())
            payload = escaped.encode()
        return Rendering(payload + b"\n")


class Conll(Format):
    """A token and its IOB2 tag on each line, and a blank line after each sentence."""

    def render(self, payload: bytes) -> Rendering:
        message = orjson.loads(payload)
        tokens = _tokenizer(message["language"])(message["title"] + BOUNDARY + message["text"])
        rows = [
            # A token such as a number may hold a no-break space, which would start a new column.
            f"{'_'.join(word.split())} {tag}\n"
            for word, tag in zip(tokens.words(), _tags(tokens.spans(), message), strict=True)
        ]
        sentences = ("".join(rows[first:end]) + "\n" for first, end in tokens.sentence_ranges())
        return Rendering(printable("-DOCSTART- O\n\n" + "".join(sentences)).encode())


def _tags(spans: list[tuple[int, int]], message: Message) -> Iterator[str]:
    shifts = {"title": 0, "text": len(message["title"]) + len(BOUNDARY)}
    ahead = [
        (each["start"] + shifts[each["field"]], each["end"] + shifts[each["field"]], each["label"])
        for each in reversed(message["entities"])
    ]
    inside = False
    for start, end in spans:
        while ahead and ahead[-1][1] <= start:
            ahead.pop()
            inside = False
        if ahead and ahead[-1][0] < end:
            yield f"{'I' if inside else 'B'}-{'_'.join(ahead[-1][2].split())}"
            inside = True
        else:
            yield "O"


class ColouredText(Format):
    """The article with each entity in its label's colour, or without colours as `[Siemens ORG]`.

    Dates and amounts are underlined, and followed by their values.
    """

    def __init__(self, on_terminal: bool) -> None:
        super().__init__(on_terminal)
        wanted = on_terminal and os.environ.get("TERM") != "dumb"
        forced = bool(os.environ.get("FORCE_COLOR"))
        self._coloured = (wanted or forced) and not os.environ.get("NO_COLOR")

    def render(self, payload: bytes) -> Rendering:
        message = orjson.loads(payload)
        subjects = ", ".join(f"{each['name']} ({note})" for each, note in top_subjects(message))
        parts = (
            self._styled(f"# {printable(message['id'])}", _FAINT),
            self._styled(f"# {printable(subjects)}", _FAINT) if subjects else "",
            self._field(message, "title", _BOLD),
            self._field(message, "text", ""),
        )
        return Rendering(("\n".join(filter(None, parts)) + "\n\n").encode())

    def _field(self, message: Message, field: str, style: str) -> str:
        return "".join(
            self._entity(text, entity) if entity else self._styled(text, style)
            for text, entity in stretches(message, field, message.get("values", ()))
        ).strip()

    def _entity(self, text: str, entity: Message) -> str:
        label, colour = full_label(entity), _COLOURS[colour_index(printable(entity["label"]))]
        if is_value(entity):
            label, colour = f"{label} {shown_value(entity)}", _UNDERLINED
        if not self._coloured:
            return f"[{text} {label}]"
        return self._styled(text, colour) + self._styled(f"/{label}", _FAINT)

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._coloured and style and text else text
