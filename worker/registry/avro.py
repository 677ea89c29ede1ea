"""Avro to JSON."""

import io
import json
import struct
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import fastavro
import orjson
from fastavro.read import LOGICAL_READERS

from .schema import as_text

# Stands in for every logical type, so that fastavro neither checks nor converts any by itself.
_LENIENT, _DECLARED = "speedread", "speedread.logicalType"
# A decimal is written out in full.
_MOST_DIGITS = 1000
# fastavro would turn a negative one into some other time.
_TIMES_OF_DAY = ("time-millis", "time-micros")


class TrailingBytesError(ValueError):
    """Avro has no field tags, so this is often the only sign of a wrong schema."""


def new_reader(definition: bytes) -> Callable[[bytes], bytes]:
    named: dict[str, Any] = {}
    *_, schema = (
        fastavro.parse_schema(
            json.loads(text, object_hook=_disarmed), named, _ignore_default_error=True
        )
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
        held: Any = fastavro.schemaless_reader(
            stream, holder, None, handle_unicode_errors="replace"
        )
        value = held["value"]
        if stream.read(1):
            raise TrailingBytesError
        return value.encode() if isinstance(value, str) else orjson.dumps(value, as_text)

    return read


def _disarmed(node: dict[str, Any]) -> dict[str, Any]:
    if "logicalType" in node:
        node[_DECLARED], node["logicalType"] = node["logicalType"], _LENIENT
    return node


def _convert(raw: Any, schema: Any, reader_schema: object) -> Any:
    """The raw value stands if its logical type is unknown or invalid, or cannot hold it."""
    try:
        if schema[_DECLARED] == "decimal":
            return _decimal(raw, schema["precision"], schema.get("scale", 0))
        if schema[_DECLARED] in _TIMES_OF_DAY and raw < 0:
            return raw
        value = LOGICAL_READERS[f"{schema['type']}-{schema[_DECLARED]}"](raw, schema, None)
        return orjson.Fragment(orjson.dumps(value))
    except (LookupError, ValueError, TypeError, ArithmeticError, struct.error):
        return raw


def _decimal(raw: bytes, precision: int, scale: int) -> str:
    if not isinstance(raw, bytes) or not 0 <= scale <= min(precision, _MOST_DIGITS):
        raise ValueError
    return f"{Decimal(f'{int.from_bytes(raw, signed=True)}e-{scale:d}'):f}"


LOGICAL_READERS.update(
    {f"{kind}-{_LENIENT}": _convert for kind in ("int", "long", "string", "bytes", "fixed")}
)
