"""Readers of labelled files (CoNLL columns, or JSON Lines with spans) and of raw news."""

import lzma
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import orjson

from speedread.errors import InputError
from speedread.text import Tokenizer, decoding
from speedread.training.example import OUTSIDE, PREFIXES, Example, Span

# A file with no document marks is cut into stretches about as long as a news article.
_SENTENCES_PER_UNMARKED_DOCUMENT = 16
# Spreadsheets and data frames write whole numbers as 7.0 or "7".
_OFFSET = re.compile(r"\d{1,12}(\.0+)?")

Row = list[str]


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, which may be compressed with xz."""
    if path.suffix != ".xz":
        return decoding.read_text(path)
    try:
        return decoding.decode_text(lzma.decompress(path.read_bytes()))
    except lzma.LZMAError as error:
        raise InputError(f"{path} is not a whole xz file: {error}") from error


def read_examples(path: Path, tokenizer: Tokenizer) -> list[Example]:
    """Read a labelled file of either format. CoNLL files keep their own tokens."""
    text = read_text(path)
    if re.match(r"""\s*\{\s*["']""", text):
        examples = _span_examples(json_records(path, text), tokenizer)
    elif re.match(r"\s*\[\s*\{", text):
        examples = _span_examples(_array_records(path, text), tokenizer)
    else:
        examples = _conll_examples(path, text)
    if not examples:
        raise InputError(f"{path} holds no labelled text")
    return examples


def read_conll(path: Path) -> list[Example]:
    """Read a file whose first column is the word and whose last is the entity tag."""
    return _conll_examples(path, read_text(path))


def read_columns(path: Path) -> list[list[list[Row]]]:
    """A CoNLL file's documents, their sentences, and each token's columns."""
    return _columns(path, read_text(path), check_tags=False)


def read_raw_texts(path: Path) -> Iterator[str]:
    """The title and text of each article of a JSON Lines file, joined by a blank line."""
    for _, record in json_records(path, read_text(path)):
        yield "\n\n".join(record[name] for name in ("title", "text") if record.get(name))


def json_records(path: Path, text: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each line's place, for error messages, and its object."""
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        place = f"{path}, line {number}"
        try:
            record = orjson.loads(line)
        except orjson.JSONDecodeError as error:
            raise InputError(f"{place}: not JSON: {error.msg}") from error
        if not isinstance(record, dict):
            raise InputError(f"{place}: not a JSON object")
        yield place, record


def _conll_examples(path: Path, text: str) -> list[Example]:
    return [
        Example.from_tags(
            [[row[0] for row in sentence] for sentence in document],
            [[row[-1] for row in sentence] for sentence in document],
        )
        for document in _columns(path, text, check_tags=True)
    ]


def _columns(path: Path, text: str, *, check_tags: bool) -> list[list[list[Row]]]:
    documents: list[list[list[Row]]] = [[[]]]
    for number, line in enumerate(text.split("\n"), 1):
        row = line.split()
        if not row:
            documents[-1].append([])
        elif row[0] == "-DOCSTART-":
            documents.append([[]])
        elif not check_tags or (len(row) > 1 and _is_tag(row[-1])):
            documents[-1][-1].append(row)
        elif not (row[0].startswith("#") and not documents[-1][-1]):
            raise InputError(
                f"{path}, line {number}: expected a word and, last, a tag such as O or B-PER, "
                f"but found {line.strip()[:60]!r}"
            )
    documents = [[sentence for sentence in document if sentence] for document in documents]
    if len(documents) == 1:
        step = _SENTENCES_PER_UNMARKED_DOCUMENT
        return [documents[0][i : i + step] for i in range(0, len(documents[0]), step)]
    return [document for document in documents if document]


def _is_tag(tag: str) -> bool:
    return tag == OUTSIDE or (len(tag) > 2 and tag[0] in PREFIXES and tag[1] == "-")


def _array_records(path: Path, text: str) -> Iterator[tuple[str, dict[str, Any]]]:
    try:
        records = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from error
    for number, record in enumerate(records, 1):
        yield f"{path}, item {number}", record if isinstance(record, dict) else {}


def _span_examples(
    records: Iterator[tuple[str, dict[str, Any]]], tokenizer: Tokenizer
) -> list[Example]:
    examples = []
    for place, record in records:
        text = record.get("text")
        entities = next((record[key] for key in ("entities", "spans") if key in record), None)
        if not isinstance(text, str) or not isinstance(entities, list):
            raise InputError(f'{place}: expected a "text" and a list of "entities"')
        # In an output message of the tagger, a title's entities index the title.
        spans = sorted(
            _span(place, entity, text)
            for entity in entities
            if not (isinstance(entity, dict) and entity.get("field") == "title")
        )
        for before, after in pairwise(spans):
            if before.end > after.start:
                raise InputError(f"{place}: the entities {before[:2]} and {after[:2]} overlap")
        examples.append(Example(tokenizer(text), spans))
    return examples


def _span(place: str, entity: object, text: str) -> Span:
    match entity:
        case {"start": first, "end": last, "label": str(label)} | [first, last, str(label)] if (
            label.strip() and _OFFSET.fullmatch(str(first)) and _OFFSET.fullmatch(str(last))
        ):
            start, end = (int(float(str(each))) for each in (first, last))
        case _:
            raise InputError(
                f'{place}: an entity needs a "start", an "end" and a "label", as in [0, 3, "PER"]'
            )
    if not 0 <= start < end <= len(text) or text[start:end].isspace():
        raise InputError(f"{place}: the entity ({start}, {end}) is empty or outside the text")
    found = text[start:end]
    if isinstance(entity, dict) and entity.get("text", found) != found:
        raise InputError(
            f"{place}: the entity {entity['text']!r} is not at ({start}, {end}), where the text "
            f"has {found!r}; offsets count code points, end excluded"
        )
    return Span(end - len(found.lstrip()), start + len(found.rstrip()), label.strip())
