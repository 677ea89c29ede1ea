"""Looking for an article's body in fields with unknown names."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from speedread.articles.messages.names import REMOTE_BODY
from speedread.articles.messages.paths import fold

# Both are matched against a field's last name, as `fold` writes it.
_BODY_NAME = re.compile(
    r"(?:article|body|content|copy|paragraph|story|text|transcript)s?"
    r"(?:html|plain|raw|full|clean(?:ed)?|blocks?)?\Z|\A(?:texto|testo|tekst|inhalt|inhoud|cuerpo)"
)
_OTHER_NAME = re.compile(
    r"title|head(?:line|er)|caption|credit|copyright|rights|licen[cs]e|disclaimer|legal|terms|"
    r"author|byline|creator|keyword|categor|topic|agent|comment|related|image|photo|picture|"
    r"thumbnail|context|history|dateline|slug|provider|\A(?:alt|tag|subject|source|publisher|feed)"
)
# These say nothing of their own, so the name of the field around them counts.
_WRAPPER_NAMES = frozenset(("value", "rendered", "#text"))
_SENTENCE_END = re.compile(r"[.!?…][\"'”’»)]?\s*\Z|</\w+>")
_SENTENCE_WORDS = 4
_PROSE_WORDS = 12
_STORY_WORDS = 20
_MAX_DEPTH = 4
_LONGEST_PATH = 80
_MAX_WARNINGS = 20


class Passage(NamedTuple):
    """A field that holds prose. It is `plain` if nothing else could well be the body."""

    path: str
    holder: dict[str, Any]
    name: str
    text: str
    plain: bool = False

    @property
    def shown_path(self) -> str:
        """The path, fit for a line of a log, as its names come from the input."""
        return "".join(each if each.isprintable() else "?" for each in self.path[:_LONGEST_PATH])

    def take(self) -> str:
        """Return the text. A list stays among the other fields, as it may hold more than that."""
        if isinstance(self.holder[self.name], str):
            del self.holder[self.name]
        return self.text


def is_body_name(name: str) -> bool:
    folded = fold(name)
    return bool(_BODY_NAME.search(folded)) and not _OTHER_NAME.search(folded)


def find_body(record: dict[str, Any], summary: str, *, is_excerpt: bool = False) -> Passage | None:
    """Return the field that is likeliest to be the body of an article with at most a `summary`."""
    passages = [each for each in _passages(record, "", 1) if len(each.text) > 2 * len(summary)]
    if not passages:
        return None
    longest = max(passages, key=lambda each: len(each.text))
    named = [each for each in passages if is_body_name(_last_name(each.path))]
    best = max(named, key=lambda each: len(each.text), default=longest)
    if named and 2 * len(best.text) > len(longest.text):
        return best._replace(plain=True)
    rivals = sum(3 * len(each.text) > len(longest.text) for each in passages) - 1
    is_alone = not ((summary and not is_excerpt) or rivals or named)
    return longest._replace(plain=is_alone and _has_words(longest.text, _STORY_WORDS))


class UnreadFields:
    """Warns once of each field that looks like a body and was not read."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._told: set[str] = set()

    def note(self, path: str) -> None:
        if path not in self._told and len(self._told) < _MAX_WARNINGS:
            self._told.add(path)
            self._warn(
                f"a wire story's body is remote and is not fetched; {REMOTE_BODY!r} has its address"
                if path == REMOTE_BODY
                else f"the field {path!r} looks like an article's body, but is not tagged; "
                "if it is the body, name it with --text-field"
            )


def _passages(holder: dict[str, Any], prefix: str, depth: int) -> Iterator[Passage]:
    for name, value in holder.items():
        if not isinstance(value, str | dict | list) or (type(value) is str and " " not in value):
            continue
        if _OTHER_NAME.search(fold(name)):
            continue
        path = prefix + name
        if isinstance(value, dict):
            if depth < _MAX_DEPTH:
                yield from _passages(value, f"{path}.", depth + 1)
        elif _is_prose(text := _text(value, depth), is_body_name(_last_name(path))):
            yield Passage(path, holder, name, text)


def _text(value: Any, depth: int) -> str:
    """Read a string, or a list of paragraphs, each of which may be an object with its type."""
    if isinstance(value, str):
        return value
    if depth > _MAX_DEPTH:
        return ""
    if isinstance(value, list):
        parts = [_text(item, depth + 1) for item in value]
        is_prose = any(_has_words(part, _SENTENCE_WORDS) for part in parts)
        return "\n\n".join(filter(None, parts)) if is_prose else ""
    if isinstance(value, dict):
        return "\n\n".join(each.text for each in _passages(value, "", depth))
    return ""


def _last_name(path: str) -> str:
    return next((name for name in reversed(path.split(".")) if name not in _WRAPPER_NAMES), "")


def _is_prose(text: str, has_body_name: bool) -> bool:
    if has_body_name:
        return _has_words(text, 2)
    if text.startswith(("{", '["', "['")):
        return False
    is_sentence = _has_words(text, _SENTENCE_WORDS) and _SENTENCE_END.search(text[-32:])
    return bool(is_sentence) or _has_words(text, _PROSE_WORDS)


def _has_words(text: str, count: int) -> bool:
    return len(text.split(maxsplit=count)) >= count
