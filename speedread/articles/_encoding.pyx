"""Entities as JSON. A dict for each would cost a quarter as much as tagging the article."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy, strlen

from speedread._entity cimport Entity

import orjson


@cython.final
cdef class _Writer:
    cdef char* data
    cdef size_t size
    cdef size_t capacity

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef inline int write(self, const char* chars, size_t count) except -1:
        cdef size_t capacity
        cdef void* grown
        if self.size + count > self.capacity:
            capacity = 2 * (self.size + count) + 16384
            grown = PyMem_Realloc(self.data, capacity)
            if grown == NULL:
                raise MemoryError
            self.data, self.capacity = <char*>grown, capacity
        memcpy(self.data + self.size, chars, count)
        self.size += count
        return 0

    cdef inline int literal(self, const char* chars) except -1:
        return self.write(chars, strlen(chars))

    cdef int value(self, object value) except -1:
        cdef bytes encoded = orjson.dumps(value)
        return self.write(encoded, len(encoded))

    cdef int string(self, str text) except -1:
        cdef Py_ssize_t count, i
        cdef const char* chars = PyUnicode_AsUTF8AndSize(text, &count)
        for i in range(count):
            if <unsigned char>chars[i] < 0x20 or chars[i] == c'"' or chars[i] == c'\\':
                return self.value(text)
        self.literal(b'"')
        self.write(chars, count)
        return self.literal(b'"')

    @cython.cdivision(True)
    cdef int offset(self, size_t number) except -1:
        cdef char digits[20]
        cdef int first = 20
        while number or first == 20:
            first -= 1
            digits[first] = c'0' + number % 10
            number //= 10
        return self.write(digits + first, 20 - first)

    @cython.cdivision(True)
    cdef int score(self, double score) except -1:
        cdef int thousandths = <int>(score * 1000 + 0.5) if 0 < score <= 1 else 0
        if thousandths == 0 or thousandths / 1000.0 != score:
            return self.value(score)
        cdef char digits[5]
        digits[0] = c'0' + thousandths // 1000
        digits[1] = c'.'
        digits[2] = c'0' + thousandths // 100 % 10
        digits[3] = c'0' + thousandths // 10 % 10
        digits[4] = c'0' + thousandths % 10
        return self.write(digits, 5 - (thousandths % 10 == 0) - (thousandths % 100 == 0))


def encode_entities(list entities not None, Py_ssize_t text_start):
    cdef _Writer writer = _Writer()
    cdef dict labels = {}
    cdef Entity entity
    cdef Py_ssize_t shift
    writer.literal(b"[")
    for entity in entities:
        if labels:
            writer.literal(b",")
        if entity.start >= text_start:
            shift = text_start
            writer.literal(b'{"field":"text","text":')
        else:
            shift = 0
            writer.literal(b'{"field":"title","text":')
        writer.string(entity.text)
        writer.literal(b',"label":')
        writer.string(entity.label)
        writer.literal(b',"start":')
        writer.offset(entity.start - shift)
        writer.literal(b',"end":')
        writer.offset(entity.end - shift)
        writer.literal(b',"score":')
        writer.score(entity.score)
        writer.literal(b',"name":')
        writer.string(entity.name)
        if entity.kind is not None:
            writer.literal(b',"kind":')
            writer.string(entity.kind)
        if entity.id is not None:
            writer.literal(b',"id":')
            writer.string(entity.id)
        writer.literal(b"}")
        labels[entity.label] = labels.get(entity.label, 0) + 1
    writer.literal(b"]")
    return PyBytes_FromStringAndSize(writer.data, writer.size), labels
