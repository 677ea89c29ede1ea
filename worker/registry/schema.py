"""The prefix that names a record's schema, and a schema as the tagging processes are given it."""

import base64
import uuid
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import SchemaCode
from ..kafka.messages import Header

# Holds the prefix, where a serializer is told to leave it out of the value.
SCHEMA_HEADER = "__value_schema_id"
# By its first byte: 0 and an id of four bytes, or 1 and a GUID. Either is read as one number.
_PREFIX_BYTES = (5, 17)
_FIRST_GUID = 1 << 128


class Schema(NamedTuple):
    """`format` is the registry's word for it. A schema with a `problem` decodes nothing.

    `definition` stands alone: for Avro, a JSON array of the schemas that it refers to and then
    its own; for Protobuf, a FileDescriptorSet in the same order.
    """

    id: int
    format: str = ""
    definition: bytes = b""
    problem: str = ""


class SchemaError(Exception):
    """One record cannot be decoded. `detail` is a sentence that never quotes the record."""

    def __init__(self, code: SchemaCode, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail


class UnusableSchemaError(Exception):
    """Asking again would not help. The message goes on from the schema's name."""


def schema_id(value: bytes | None) -> int | None:
    if value and value[0] < len(_PREFIX_BYTES) and len(value) >= _PREFIX_BYTES[value[0]]:
        return int.from_bytes(value[: _PREFIX_BYTES[value[0]]])
    return None


def without_prefix(value: bytes) -> bytes:
    return value[_PREFIX_BYTES[value[0]] :]


def with_schema_prefix(value: bytes | None, headers: Sequence[Header]) -> bytes | None:
    """The value as it would be if its schema were named in it, and not in a header."""
    prefix = dict(headers).get(SCHEMA_HEADER)
    return (
        prefix + value if prefix and value is not None and schema_id(prefix) is not None else value
    )


def as_text(value: bytes) -> str:
    """How JSON holds bytes."""
    return base64.b64encode(value).decode()


def is_guid(id: int) -> bool:
    return id >= _FIRST_GUID


def name_of(id: int) -> int | str:
    """As the registry writes it."""
    return str(uuid.UUID(int=id - _FIRST_GUID)) if is_guid(id) else id
