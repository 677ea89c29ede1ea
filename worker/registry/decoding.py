"""Turns a record with a schema into JSON. This runs in the tagging processes."""

import functools
from collections.abc import Callable, Mapping

import orjson

from ..errors import SchemaCode
from .schema import Schema, SchemaError, is_guid, name_of, schema_id, without_prefix


def decode(value: bytes, schemas: Mapping[int, Schema]) -> bytes:
    """A value that names none of the schemas stays as it is.

    Raises SchemaError if, and only if, the record or its schema is at fault.
    """
    id = schema_id(value)
    if id is None or id not in schemas:
        return value
    body = without_prefix(value)
    try:
        return _decode(body, schemas[id])
    except SchemaError:
        # A program that turns records into JSON may pass on a header that is no longer true.
        if is_guid(id) and _is_json_object(body):
            return body
        raise


def _is_json_object(body: bytes) -> bool:
    try:
        return isinstance(orjson.loads(body), dict)
    except orjson.JSONDecodeError:
        return False


def _decode(body: bytes, schema: Schema) -> bytes:
    name = name_of(schema.id)
    reader = schema.problem or _reader(schema)
    if isinstance(reader, str):
        raise SchemaError(SchemaCode.UNUSABLE_SCHEMA, f"Schema {name} {reader}.")
    try:
        return reader(body)
    except MemoryError:
        raise
    except Exception as error:
        # The libraries fail on bad bytes in many ways, and their messages may quote the record.
        raise SchemaError(
            SchemaCode.SCHEMA_MISMATCH,
            f"The record cannot be read by schema {name} ({type(error).__name__}).",
        ) from None


@functools.lru_cache(maxsize=256)
def _reader(schema: Schema) -> Callable[[bytes], bytes] | str:
    """A reader, or the schema's problem. A format's library is loaded when it is first needed."""
    if schema.format == "AVRO":
        from .avro import new_reader
    elif schema.format == "PROTOBUF":
        from .protobuf import new_reader
    else:
        return bytes
    try:
        return new_reader(schema.definition)
    except MemoryError:
        raise
    except Exception as error:
        return f"is not valid ({type(error).__name__}: {str(error)[:200]})"
