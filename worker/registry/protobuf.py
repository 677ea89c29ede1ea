"""Protobuf to JSON."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import orjson
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory
from google.protobuf.message import DecodeError, Message

from .protoc import SPELT_OUT_MAP
from .schema import as_text


def new_reader(definition: bytes) -> Callable[[bytes], bytes]:
    pool = descriptor_pool.DescriptorPool()
    files = descriptor_pb2.FileDescriptorSet.FromString(definition).file
    for file in files:
        _restore_maps(file.message_type)
        pool.Add(file)
    root = files[-1]

    def read(body: bytes) -> bytes:
        indexes, start = _message_indexes(body)
        name, messages = root.package, list(root.message_type)
        for index in indexes:
            name += f".{messages[index].name}"
            messages = list(filter(_is_in_text, messages[index].nested_type))
        kind = message_factory.GetMessageClass(pool.FindMessageTypeByName(name.lstrip(".")))
        return orjson.dumps(_as_json(kind.FromString(body[start:]), pool), as_text)

    return read


def _as_json(message: Any, pool: descriptor_pool.DescriptorPool) -> Any:
    """A part that has no JSON form, such as an `Any` of an unknown type, keeps its raw fields."""
    try:
        return json_format.MessageToDict(
            message,
            always_print_fields_with_no_presence=True,
            preserving_proto_field_name=True,
            descriptor_pool=pool,
        )
    except (json_format.Error, DecodeError, ValueError, TypeError, OverflowError):
        pass
    fields = message.ListFields()
    raw = {field.name: _parts_as_json(value, pool) for field, value in fields}
    if message.DESCRIPTOR.file.package == "google.protobuf":
        return raw
    # Each field that has a JSON form keeps it.
    plain = type(message)()
    plain.CopyFrom(message)
    nested = [field for field, _ in fields if field.message_type]
    for field in nested:
        if field.is_extension:
            plain.ClearExtension(field)
        else:
            plain.ClearField(field.name)
    return (
        _as_json(plain, pool) | {field.name: raw[field.name] for field in nested} if nested else raw
    )


def _parts_as_json(value: Any, pool: descriptor_pool.DescriptorPool) -> Any:
    if isinstance(value, Message):
        return _as_json(value, pool)
    if isinstance(value, Mapping):
        return {_as_key(key): _parts_as_json(value[key], pool) for key in value}
    if isinstance(value, str | bytes | int | float):
        return value
    return [_parts_as_json(each, pool) for each in value]


def _as_key(key: str | int) -> str:
    return key if isinstance(key, str) else str(key).lower()


def _restore_maps(messages: Iterable[descriptor_pb2.DescriptorProto]) -> None:
    for message in messages:
        if getattr(message.options, SPELT_OUT_MAP):
            message.options.map_entry = True
        _restore_maps(message.nested_type)


def _is_in_text(message: descriptor_pb2.DescriptorProto) -> bool:
    """The compiler adds a message for each `map<>`, which a record's indexes do not count."""
    return getattr(message.options, SPELT_OUT_MAP) or not message.options.map_entry


def _message_indexes(body: bytes) -> tuple[list[int], int]:
    """The way to the record's message among the file's, and where the message's bytes begin."""
    count, at = _zigzag(body, 0)
    indexes = []
    for _ in range(count):
        index, at = _zigzag(body, at)
        indexes.append(index)
    return indexes or [0], at


def _zigzag(body: bytes, at: int) -> tuple[int, int]:
    number = 0
    for place, byte in enumerate(body[at : at + 5]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            if number & 1:
                break
            return number >> 1, at + place + 1
    raise IndexError
