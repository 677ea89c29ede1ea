"""The compiled encoder against orjson."""

from collections import Counter
from functools import partial

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from speedread import Entity
from speedread.articles._encoding import count_labels, encode_message


def check(entities, text_start, text=None):
    described = []
    for entity in entities:
        field, shift = ("text", text_start) if entity.start >= text_start else ("title", 0)
        place = {"start": entity.start - shift, "end": entity.end - shift}
        described.append(
            {"field": field, "text": entity.text, "label": entity.label}
            | place
            | {"score": entity.score, "name": entity.name}
            | {key: value for key in ("kind", "id") if (value := getattr(entity, key)) is not None}
        )
    head = {"schema": 1, "id": "a", "language": "en", "model": "en-1", "title": "Où"}
    tail = {"meta": {}}
    middle = ({} if text is None else {"text": text}) | {"tokens": 10, "entities": described}
    expected = orjson.dumps(head | middle | tail)
    encode = partial(
        encode_message, tuple(head.values()), text, 10, entities, text_start, orjson.dumps(tail)
    )
    assert encode(len(expected)) == (expected, len(expected))
    assert encode(len(expected) - 1) == encode(0) == (None, len(expected))
    assert count_labels(entities) == Counter(entity.label for entity in entities)


ENTITIES = st.builds(
    lambda text, label, start, *rest: Entity(text, label, start, start + 9, *rest),
    *(st.text(), st.text(max_size=1), st.integers(0, 2**62), st.floats()),
    *[st.none() | st.text()] * 3,
)


@given(st.lists(ENTITIES), st.integers(2, 300), st.none() | st.text())
def test_any_message(entities, text_start, text):
    check(entities, text_start, text)


@pytest.mark.parametrize("widest", ["~", "ÿ", "\uffff", "\U0010ffff"])
def test_each_character_at_each_place_of_a_block(widest):
    codes = [code for code in (*range(0x101), 0x7FF, 0x800, 0x2022, 0x10000) if code <= ord(widest)]
    check([], 2, "".join(f"{chr(code)}plain text again" * 8 for code in codes) + widest)


def test_short_names_with_an_escape_at_each_place():
    names = [
        ("abcdefghijklmnopq" * 2)[:place] + sign + "z" * rest
        for place in range(34)
        for sign in ("", '"', "\\", "\n")
        for rest in (0, 1, 8, 20)
    ]
    check([Entity(name, "PER", 0, 1, 0.5) for name in names], 2)


def test_a_text_of_nothing_but_escapes_outgrows_the_first_buffer():
    check([], 2, "\x01" * 50_000)


def test_a_message_of_several_pieces():
    check([Entity("Ann Lee", "PER", n, n + 7, 0.5) for n in range(15_000)], 2, "text")


def test_more_labels_than_tallies():
    check([Entity("a", f"L{n % 200}", n, n + 1, 1.0) for n in range(400)], 2)


def test_every_score_and_a_buffer_that_grows():
    check([Entity("Zürich" * 9, "LOC", n, n + 54, n / 1000) for n in range(1001)], 100)
