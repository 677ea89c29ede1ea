"""The header that names a record's schema, and a schema as the tagging processes are given it."""

from typing import NamedTuple

from ..errors import SchemaCode

# A zero byte, and the schema's id in four bytes, the most significant first.
HEADER_BYTES = 5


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
    if value and value[0] == 0 and len(value) >= HEADER_BYTES:
        return int.from_bytes(value[1:HEADER_BYTES])
    return None
