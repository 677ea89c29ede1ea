# cython: boundscheck=False, wraparound=False, cdivision=True
"""An output message's text and entities as JSON, byte for byte as orjson would write them.

A dict for each entity, and a UTF-8 copy of the text, would cost half as much as the tagging.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset, strlen

from speedread._entity cimport Entity

from io import BytesIO

import orjson


cdef extern from "Python.h":
    bint PyUnicode_IS_COMPACT_ASCII(object text)

cdef enum:
    LONGEST_ESCAPE = 6
    STRETCH = 4096  # Characters for which room is made at once.
    ENTITY_FRAME = 256  # More than an entity takes besides its strings.
    PIECE = 1 << 19
    TALLIES = 64

ctypedef fused code_unit:
    uint8_t
    uint16_t
    uint32_t

cdef struct Tally:
    void* label
    Py_ssize_t count

cdef char[128][LONGEST_ESCAPE + 2] ESCAPES
cdef uint8_t[128] ESCAPE_SIZES


cdef int learn_escapes() except -1:
    cdef bytes quoted
    for code in range(128):
        quoted = orjson.dumps(chr(code))
        ESCAPE_SIZES[code] = len(quoted) - 2
        memcpy(ESCAPES[code], <const char*>quoted + 1, len(quoted) - 2)
    return 0


learn_escapes()


cdef inline uint64_t needing_care(uint64_t eight) noexcept:
    """Not 0 if any of the bytes is not plain ASCII."""
    cdef uint64_t ones = 0x0101010101010101ULL
    # A byte's top bit is set if it was, or if a subtraction takes the byte below zero.
    return ones << 7 & (
        eight | eight - 0x20 * ones | (eight ^ c'"' * ones) - ones | (eight ^ c"\\" * ones) - ones
    )


cdef inline char* put_character(uint32_t c, char* out) except NULL:
    if c < 0x80:
        memcpy(out, ESCAPES[c], 8)
        return out + ESCAPE_SIZES[c]
    if 0xD800 <= c < 0xE000:
        raise ValueError("UTF-8 cannot hold a lone surrogate")
    cdef int i, trailing = 1 + (c >= 0x800) + (c >= 0x10000)
    out[0] = <char>(0xFF80 >> trailing | c >> 6 * trailing)
    for i in range(trailing):
        out[1 + i] = <char>(0x80 | c >> 6 * (trailing - 1 - i) & 0x3F)
    return out + 1 + trailing


cdef char* put_characters(const code_unit* chars, Py_ssize_t count, char* out) except NULL:
    """A first loop, which becomes vector instructions, makes a C string of each plain run."""
    cdef char[STRETCH + 1] runs
    cdef code_unit c
    cdef Py_ssize_t i, size
    for i in range(count):
        c = chars[i]
        runs[i] = <char>c & -<char>((<code_unit>(c - 0x20) < 0x60) & (c != c'"') & (c != c"\\"))
    runs[count] = 0
    i = 0
    while i < count:
        size = strlen(runs + i)
        memcpy(out, runs + i, size)
        out += size
        i += size
        while i < count and not runs[i]:
            out = put_character(chars[i], out)
            i += 1
    return out


@cython.final
cdef class _Writer:
    """Each write leaves room for ENTITY_FRAME bytes more, which the `put` methods rely on."""

    cdef char* data
    cdef char* out
    cdef char* end

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef inline int reserve(self, Py_ssize_t count) except -1:
        cdef Py_ssize_t size = self.out - self.data
        cdef void* grown
        if self.end - self.out < count + ENTITY_FRAME:
            count = size + size // 4 + count + ENTITY_FRAME
            grown = PyMem_Realloc(self.data, count)
            if grown == NULL:
                raise MemoryError
            self.data = <char*>grown
            self.out, self.end = self.data + size, self.data + count
        return 0

    cdef bytes content(self):
        return PyBytes_FromStringAndSize(self.data, self.out - self.data)

    cdef inline int write(self, const char* chars, Py_ssize_t count) except -1:
        self.reserve(count)
        memcpy(self.out, chars, count)
        self.out += count
        return 0

    cdef inline int write_string(self, str text) except -1:
        """Names and labels are mostly short and plain, and then take no loop."""
        cdef Py_ssize_t length = PyUnicode_GET_LENGTH(text)
        if not (0 < length <= 16 and PyUnicode_IS_COMPACT_ASCII(text)):
            return self.write_any_string(text)
        cdef const char* chars = <const char*>PyUnicode_DATA(text)
        cdef uint64_t head, tail
        # A shorter text is read with the end of the header before it, which is shifted out.
        cdef Py_ssize_t spare = max(8 - length, 0)
        memcpy(&head, chars - spare, 8)
        memcpy(&tail, chars + length - 8, 8)
        head, tail = head >> 8 * spare, tail >> 8 * spare
        if (needing_care(head) | needing_care(tail)) << 8 * spare:
            return self.write_any_string(text)
        self.reserve(length)
        self.out[0] = c'"'
        memcpy(self.out + 1, &head, 8)
        memcpy(self.out + 1 + length - 8 + spare, &tail, 8)
        self.out[1 + length] = c'"'
        self.out += length + 2
        return 0

    cdef int write_any_string(self, str text) except -1:
        cdef Py_ssize_t count, done = 0, length = PyUnicode_GET_LENGTH(text)
        cdef int width = PyUnicode_KIND(text)
        cdef void* chars = PyUnicode_DATA(text)
        self.put(b'"')
        while True:
            count = min(length - done, <Py_ssize_t>STRETCH)
            self.reserve(LONGEST_ESCAPE * count)
            if width == 1:
                self.out = put_characters(<const uint8_t*>chars + done, count, self.out)
            elif width == 2:
                self.out = put_characters(<const uint16_t*>chars + done, count, self.out)
            else:
                self.out = put_characters(<const uint32_t*>chars + done, count, self.out)
            done += count
            if done == length:
                self.put(b'"')
                return 0

    cdef inline void put(self, const char* chars) noexcept:
        cdef size_t count = strlen(chars)
        memcpy(self.out, chars, count)
        self.out += count

    cdef inline void put_number(self, size_t number) noexcept:
        cdef size_t rest = number // 10
        cdef char* out = self.out
        while rest:
            rest //= 10
            out += 1
        cdef char* first = self.out
        self.out = out + 1
        while out >= first:
            out[0] = c"0" + number % 10
            number //= 10
            out -= 1

    cdef inline int write_score(self, double score) except -1:
        cdef unsigned int thousandths = <int>(score * 1000 + 0.5) if 0 < score <= 1 else 0
        cdef char* out = self.out
        if thousandths == 0 or thousandths / 1000.0 != score:
            encoded = orjson.dumps(score)
            return self.write(encoded, len(encoded))
        out[0] = c"0" + thousandths // 1000
        out[1] = c"."
        out[2] = c"0" + thousandths // 100 % 10
        out[3] = c"0" + thousandths // 10 % 10
        out[4] = c"0" + thousandths % 10
        self.out += 5 - (thousandths % 10 == 0) - (thousandths % 100 == 0)
        return 0

    cdef int write_entity(self, Entity entity, Py_ssize_t text_start) except -1:
        cdef Py_ssize_t shift = text_start if entity.start >= text_start else 0
        if entity.start >= text_start:
            self.put(b'{"field":"text","text":')
        else:
            self.put(b'{"field":"title","text":')
        self.write_string(entity.text)
        self.put(b',"label":')
        self.write_string(entity.label)
        self.put(b',"start":')
        self.put_number(entity.start - shift)
        self.put(b',"end":')
        self.put_number(entity.end - shift)
        self.put(b',"score":')
        self.write_score(entity.score)
        self.put(b',"name":')
        self.write_string(entity.name)
        if entity.kind is not None:
            self.put(b',"kind":')
            self.write_string(entity.kind)
        if entity.id is not None:
            self.put(b',"id":')
            self.write_string(entity.id)
        self.put(b"}")
        return 0


# A buffer that is used again is still in the processor's cache.
cdef list spare_writers = []


def encode_message(
    bytes head not None,
    str text,
    Py_ssize_t token_count,
    list entities not None,
    Py_ssize_t text_start,
    bytes tail not None,
    Py_ssize_t limit,
):
    cdef _Writer writer = spare_writers.pop() if spare_writers else _Writer()
    cdef Py_ssize_t i, size = 0
    if len(head) <= 2 or len(tail) <= 2:
        raise ValueError("the head and the tail must be JSON objects that have fields")
    writer.out = writer.data
    # A large message goes here in pieces, and is never held twice. One too large is only measured.
    pieces = None
    writer.write(head, len(head) - 1)
    if text is not None:
        writer.put(b',"text":')
        writer.write_string(text)
    writer.put(b',"tokens":')
    writer.put_number(token_count)
    writer.put(b',"entities":[')
    for i in range(len(entities)):
        if i:
            writer.put(b",")
        writer.write_entity(<Entity?>entities[i], text_start)
        if writer.out - writer.data > PIECE:
            pieces = BytesIO() if pieces is None else pieces
            size += writer.out - writer.data
            if size <= limit:
                pieces.write(writer.content())
            writer.out = writer.data
    writer.put(b"],")
    writer.write(<const char*>tail + 1, len(tail) - 1)
    size += writer.out - writer.data
    message = writer.content() if size <= limit else None
    if message is not None and pieces is not None:
        pieces.write(message)
        message = pieces.getvalue()
    if writer.end - writer.data <= 2 * PIECE:
        spare_writers.append(writer)
    return message, size


def count_labels(list entities not None):
    # Entities share a few label objects, so these are tallied by their addresses.
    cdef Tally[TALLIES] tallies
    cdef Tally* tally
    cdef dict counts = {}
    cdef void* label
    cdef Py_ssize_t i
    memset(tallies, 0, sizeof(tallies))
    for entity in entities:
        label = <void*>(<Entity?>entity).label
        tally = &tallies[<size_t>label * 0x9E3779B97F4A7C15ULL >> 32 & (TALLIES - 1)]
        if tally.label != label:
            add_tally(tally, counts)
            tally[0] = Tally(label, 0)
        tally.count += 1
    for i in range(TALLIES):
        add_tally(&tallies[i], counts)
    return counts


cdef inline int add_tally(const Tally* tally, dict counts) except -1:
    if tally.count:
        counts[<object>tally.label] = counts.get(<object>tally.label, 0) + tally.count
    return 0
