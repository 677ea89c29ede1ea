# A subject as JSON. A dict for each, only to be encoded, is slow.

from libc.string cimport memcpy, strlen

import json

import orjson

cdef enum:
    SALIENCE_DIGITS = 4
    SALIENCE_STEPS = 10_000
    USUAL_SUBJECT_BYTES = 160


@cython.final
@cython.internal
cdef class Output:
    """A bytearray would take a call to resize it for every few bytes."""

    cdef char* data
    cdef Py_ssize_t size
    cdef Py_ssize_t capacity

    def __cinit__(self, Py_ssize_t capacity):
        self.grow(capacity)

    def __dealloc__(self):
        PyMem_Free(self.data)

    cdef int grow(self, Py_ssize_t capacity) except -1:
        cdef void* block = PyMem_Realloc(self.data, capacity)
        if block == NULL:
            raise MemoryError()
        self.data, self.capacity = <char*>block, capacity
        return 0


cdef inline int put_bytes(Output out, const char* chars, Py_ssize_t count) except -1:
    if out.size + count > out.capacity:
        out.grow(2 * (out.size + count))
    memcpy(out.data + out.size, chars, count)
    out.size += count
    return 0


cdef inline int put(Output out, const char* chars) except -1:
    return put_bytes(out, chars, strlen(chars))


cdef int put_value(Output out, object value) except -1:
    cdef bytes encoded
    try:
        encoded = orjson.dumps(value)
    except orjson.JSONEncodeError:  # The library takes any text, even with lone surrogates.
        encoded = json.dumps(value).encode()
    return put_bytes(out, encoded, len(encoded))


cdef int put_string(Output out, str string) except -1:
    cdef Text text = view_of(string)
    cdef const unsigned char* chars = <const unsigned char*>text.data
    cdef bint is_plain = text.width == 1
    cdef unsigned char c
    for c in chars[:text.length]:
        is_plain &= (c >= 0x20) & (c < 0x80) & (c != c'"') & (c != c"\\")
    if not is_plain:
        return put_value(out, string)
    put(out, b'"')
    put_bytes(out, <const char*>chars, text.length)
    return put(out, b'"')


cdef int put_number(Output out, uint32_t number, int least_digits) except -1:
    cdef char digits[10]
    cdef int first = 10
    while number or first > 10 - least_digits:
        first -= 1
        digits[first] = c"0" + number % 10
        number //= 10
    return put_bytes(out, digits + first, 10 - first)


cdef int put_subject(
    Output out, Entity entity, uint32_t mentions, uint32_t steps, dict facts
) except -1:
    put(out, b'{"name":')
    put_string(out, entity.name)
    put(out, b',"label":')
    put_string(out, entity.label)
    if entity.id is None:
        put(out, b',"id":null,"mentions":')
    else:
        put(out, b',"id":')
        put_string(out, entity.id)
        put(out, b',"mentions":')
    put_number(out, mentions, 1)
    put(out, b',"salience":1.' if steps == SALIENCE_STEPS else b',"salience":0.')
    put_number(out, steps % SALIENCE_STEPS, SALIENCE_DIGITS)
    if entity.id is None:
        return put(out, b',"facts":{}}')
    put(out, b',"facts":')
    cdef bytes known = facts[entity.id]
    put_bytes(out, known, len(known))
    return put(out, b"}")
