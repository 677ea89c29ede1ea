"""Avro to JSON."""

import base64
import io
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import fastavro
import orjson


class TrailingBytesError(ValueError):
    """Avro has no field tags, so this is often the only sign of a wrong schema."""


def new_reader(definition: bytes) -> Callable[[bytes], bytes]:
    named: dict[str, Any] = {}
    *_, schema = (
        fastavro.parse_schema(orjson.loads(text), named, _ignore_default_error=True)
        for text in orjson.loads(definition)
    )
    if schema in ("bytes", {"type": "bytes"}):
        # Serializers write these as they are, with no length before them.
        return bytes
    # Only a record carries the named types along, so any other schema is read as a field of one.
    field = {"name": "value", "type": schema}
    holder = fastavro.parse_schema(
        {"type": "record", "name": "SpeedReadHolder", "fields": [field]}, named
    )

    def read(body: bytes) -> bytes:
        stream = io.BytesIO(body)
        held: Any = fastavro.schemaless_reader(stream, holder)
        value = held["value"]
        if stream.read(1):
            raise TrailingBytesError
        return value.encode() if isinstance(value, str) else orjson.dumps(value, _as_text)

    return read


def _as_text(value: bytes | Decimal) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else f"{value:f}"
