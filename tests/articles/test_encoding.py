"""The compiled encoder against orjson."""

from collections import Counter

import orjson
from hypothesis import given
from hypothesis import strategies as st

from speedread import Entity
from speedread.articles._encoding import encode_entities


def check(entities, text_start):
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
    labels = Counter(entity.label for entity in entities)
    assert encode_entities(entities, text_start) == (orjson.dumps(described), labels)


ENTITIES = st.builds(
    lambda text, label, start, *rest: Entity(text, label, start, start + 9, *rest),
    *(st.text(), st.text(max_size=1), st.integers(0, 2**62), st.floats()),
    *[st.none() | st.text()] * 3,
)


@given(st.lists(ENTITIES), st.integers(2, 300))
def test_any_entities(entities, text_start):
    check(entities, text_start)


def test_every_score_and_a_buffer_that_grows():
    check([Entity("Zürich" * 9, "LOC", n, n + 54, n / 1000) for n in range(1001)], 100)
