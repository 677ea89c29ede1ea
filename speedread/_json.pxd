# The package's JSON writer, for compiled code. It writes byte for byte as orjson would, and needs no
# Python object but the strings that it is given. Any `put` makes its own room.

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, strlen


@cython.final
cdef class Writer:
    cdef char* data
    cdef char* out
    cdef char* end


cdef Writer start_writing()
cdef bytes finish_writing(Writer writer)
cdef int grow_writer(Writer writer, Py_ssize_t count) except -1

cdef int put_string(Writer writer, str text) except -1
cdef int put_substring(Writer writer, str text, Py_ssize_t start, Py_ssize_t end) except -1
cdef int put_float(Writer writer, double number) except -1


cdef inline int make_room(Writer writer, Py_ssize_t count) except -1:
    return grow_writer(writer, count) if writer.end - writer.out < count else 0


cdef inline int put_bytes(Writer writer, const char* chars, Py_ssize_t count) except -1:
    make_room(writer, count)
    cdef char* out = writer.out
    memcpy(out, chars, count)
    writer.out = out + count
    return 0


cdef inline int put(Writer writer, const char* chars) except -1:
    """JSON as it stands, such as `b',"label":'`."""
    return put_bytes(writer, chars, strlen(chars))


cdef inline int put_digits(Writer writer, uint64_t number, int least) except -1:
    """A number with zeros before it, if it has under `least` digits."""
    cdef int i, count = 1 + (number > 9) + (number > 99) + (number > 999) + (number > 9_999)
    cdef uint64_t digits = 0
    if number > 99_999 or least > 5:
        put_digits(writer, number // 100_000, max(least - 5, 1))
        number, least = number % 100_000, 5
    count = max(count, least)
    # The same steps for any count, which the processor could not foresee.
    for i in range(5):
        digits = digits << 8 | c"0" + <unsigned int>number % 10
        number = <unsigned int>number // 10
    digits >>= 8 * (5 - count)
    make_room(writer, 8)
    cdef char* out = writer.out
    memcpy(out, &digits, 8)
    writer.out = out + count
    return 0


cdef inline int put_integer(Writer writer, int64_t number) except -1:
    if number < 0:
        put(writer, b"-")
    return put_digits(writer, -<uint64_t>number if number < 0 else <uint64_t>number, 1)


cdef inline int put_place(
    Writer writer, Py_ssize_t start, Py_ssize_t end, Py_ssize_t text_start
) except -1:
    """A span's offsets in its own field: the text from `text_start` on, and the title before."""
    cdef Py_ssize_t shift = text_start if start >= text_start else 0
    put(writer, b',"start":')
    put_integer(writer, start - shift)
    put(writer, b',"end":')
    return put_integer(writer, end - shift)


cdef inline int open_span(Writer writer, Py_ssize_t start, Py_ssize_t text_start) except -1:
    """The beginning of an entity or a value, as far as its text."""
    if start >= text_start:
        return put(writer, b'{"field":"text","text":')
    return put(writer, b'{"field":"title","text":')
