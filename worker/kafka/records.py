"""Reads the records of a fetch, one at a time and in bounded memory.

aiokafka's compiled reader takes the plain batches. It would decompress the others whole, however
large that makes them, and cannot get past a header name that is not UTF-8 or a transaction's marker
that compaction has emptied.
"""

import gzip
import io
import struct
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import cramjam
import google_crc32c
import lz4.frame
from aiokafka import TopicPartition

from .internals import first_batch
from .layout import NO_EPOCH
from .messages import Header

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# What every format begins with: offset, length of the rest, leader's epoch (before format 2, a
# checksum) and the format's number.
_FRAME = struct.Struct(">qiib")
_BEFORE_LENGTH = 12
# Then, in format 2: checksum, attributes, last offset's delta, first and greatest timestamps,
# producer, its epoch and sequence, and the count of records.
_HEADER = struct.Struct(">17xIhiqqq6xi")
_BEFORE_CHECKED = 21
_CODEC, _APPEND_TIME, _TRANSACTIONAL, _CONTROL = 0x07, 0x08, 0x10, 0x20
_ABORT_KEY = bytes(4)
# About what Python takes to hold a header that is empty.
_HEADER_BYTES = 128
_PLAIN_BYTES = 1 << 20
_SKIP_BYTES = 1 << 18
# Java's framing of snappy: these bytes, two versions that writers do not agree on, and blocks.
_XERIAL, _XERIAL_HEADER_BYTES = b"\x82SNAPPY\0", 16
_GZIP, _SNAPPY, _LZ4, _ZSTD = 1, 2, 3, 4

_Read = Callable[[int], bytes]


class Record(NamedTuple):
    """`size` is about its length uncompressed. If `cut`, some part was too large to hold."""

    topic: str
    partition: int
    offset: int
    leader_epoch: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: list[Header]
    size: int
    cut: bool


class DamagedBatchError(Exception):
    """The records from `offset` to just before `next_offset` cannot be read."""

    def __init__(self, partition: TopicPartition, offset: int, next_offset: int) -> None:
        self.partition = partition
        self.offset = offset
        self.next_offset = next_offset


def extent(data: bytes) -> tuple[int | None, list[tuple[int, int]]]:
    """The offset after the last whole batch, and each leader epoch with its first offset."""
    following, last, epochs = None, NO_EPOCH, []
    for _, _, offset, following, _, epoch in _batches(data):  # noqa: B007
        if epoch != last:
            epochs.append((last := epoch, offset))
    return following, epochs


def read_records(
    partition: TopicPartition, data: bytes, aborted: Sequence[tuple[int, int]], most_bytes: int
) -> Iterator[Record]:
    """The committed records of each whole batch. No key, value or headers exceed `most_bytes`.

    `aborted` holds the producer and the first offset of each aborted transaction.
    """
    to_come = sorted(aborted, key=lambda transaction: -transaction[1])
    aborting: set[int] = set()
    stream = io.BytesIO(data)
    for start, end, offset, following, version, epoch in _batches(data):
        try:
            if version < 2:
                yield from _read_whole(partition, epoch, data[start:end]) or ()
                continue
            checksum, flags, _, first, latest, producer, count = _HEADER.unpack_from(data, start)
            if checksum != google_crc32c.value(data[start + _BEFORE_CHECKED : end]):
                raise ValueError("wrong checksum")
            while to_come and to_come[-1][1] < following:
                aborting.add(to_come.pop()[0])
            if flags & (_TRANSACTIONAL | _CONTROL) == _TRANSACTIONAL and producer in aborting:
                continue
            plain = not flags & (_CODEC | _CONTROL) and end - start <= min(most_bytes, _PLAIN_BYTES)
            if plain and (records := _read_whole(partition, epoch, data[start:end])) is not None:
                yield from records
                continue
            stream.seek(start + _HEADER.size)
            read = stream.read
            if count and flags & _CODEC:
                read = _unpacked(flags & _CODEC, read(end - stream.tell())).read
            for _ in range(count):
                record = _record(read, partition, offset, epoch, first, most_bytes)
                if not flags & _CONTROL:
                    yield record._replace(timestamp=latest) if flags & _APPEND_TIME else record
                elif record.key == _ABORT_KEY:
                    aborting.discard(producer)
        except MemoryError:
            raise
        except Exception as error:
            # Each codec has its own exceptions for bad bytes.
            raise DamagedBatchError(partition, offset, following) from error


def _batches(data: bytes) -> Iterator[tuple[int, int, int, int, int, int]]:
    """Each whole batch's start and end in `data`, first and next offsets, format and epoch."""
    start = 0
    while start + _FRAME.size <= len(data):
        offset, length, epoch, version = _FRAME.unpack_from(data, start)
        end = start + _BEFORE_LENGTH + length
        if not start + (_HEADER.size if version >= 2 else _FRAME.size) <= end <= len(data):
            return
        last = offset + _HEADER.unpack_from(data, start)[2] if version >= 2 else offset
        yield start, end, offset, last + 1, version, epoch if version >= 2 else NO_EPOCH
        start = end


def _unpacked(codec: int, packed: bytes) -> io.BufferedReader:
    stream: Any = io.BytesIO(packed)
    if codec == _GZIP:
        stream = gzip.open(stream)  # noqa: SIM115
    elif codec == _SNAPPY:
        # Snappy cannot shrink anything more than 22 times, so a whole batch is bounded too.
        stream = io.BytesIO(b"".join(map(cramjam.snappy.decompress_raw, _snappy_blocks(packed))))
    elif codec == _LZ4:
        stream = lz4.frame.open(stream)
    elif codec == _ZSTD:
        stream = zstd.open(stream)
    else:
        raise ValueError(f"unknown codec {codec}")
    return io.BufferedReader(stream)


def _snappy_blocks(packed: bytes) -> Iterator[bytes]:
    if not packed.startswith(_XERIAL):
        yield packed
        return
    at = 0
    while at < len(packed):
        # Java reads several streams end to end as one.
        if packed.startswith(_XERIAL, at):
            at += _XERIAL_HEADER_BYTES
        else:
            start = at + 4
            at = start + int.from_bytes(packed[at:start])
            yield packed[start:at]


def _record(
    read: _Read, partition: TopicPartition, offset: int, epoch: int, time: int, most: int
) -> Record:
    size = _varint(read)
    read(1)
    time += _varint(read)
    offset += _varint(read)
    key, key_cut = _field(read, most)
    value, value_cut = _field(read, most)
    headers, headers_cut = _headers(read, count, most) if (count := _varint(read)) else ([], False)
    cut = key_cut or value_cut or headers_cut
    return Record(partition[0], partition[1], offset, epoch, time, key, value, headers, size, cut)


def _headers(read: _Read, count: int, room: int) -> tuple[list[Header], bool]:
    headers: list[Header] = []
    for _ in range(count):
        name, name_cut = _field(read, max(room, 0))
        value, value_cut = _field(read, max(room, 0))
        room -= _HEADER_BYTES + len(name or b"") + len(value or b"")
        if name_cut or value_cut:
            room = -1
        if room >= 0:
            headers.append(((name or b"").decode(errors="replace"), value))
    return headers, room < 0


def _field(read: _Read, most: int) -> tuple[bytes | None, bool]:
    """Its bytes, or else none of them and True."""
    size = _varint(read)
    if size <= most:
        return None if size < 0 else read(size), False
    for left in range(size, 0, -_SKIP_BYTES):
        read(min(left, _SKIP_BYTES))
    return b"", True


def _varint(read: _Read) -> int:
    number = read(1)[0]
    if number > 0x7F:
        number, shift = number & 0x7F, 7
        while (byte := read(1)[0]) > 0x7F:
            number |= (byte & 0x7F) << shift
            shift += 7
        number |= byte << shift
    return (number >> 1) ^ -(number & 1)


def _read_whole(partition: TopicPartition, epoch: int, data: bytes) -> list[Record] | None:
    """Read a batch with aiokafka. None if it has a header name that is not UTF-8."""
    topic, number = partition
    batch = first_batch(data)
    # The formats from before Kafka 0.11, which an old topic may still hold, have their own sum.
    if data[_FRAME.size - 1] < 2 and not batch.validate_crc():
        raise ValueError("wrong checksum")
    records = []
    try:
        for each in batch:
            key, value, time = each.key, each.value, each.timestamp
            size = len(key or b"") + len(value or b"") + _HEADER_BYTES * len(each.headers)
            time = -1 if time is None else time
            records.append(
                Record(
                    topic, number, each.offset, epoch, time, key, value, each.headers, size, False
                )
            )
    except UnicodeDecodeError:
        return None
    return records
