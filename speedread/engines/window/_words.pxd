cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, uint64_t

from speedread.engines.window._features cimport KeyTable, Stream
from speedread.engines.window._layer cimport Layer, Workspace
from speedread.text._tokens cimport Tokens

cdef packed struct Slot:
    uint64_t word
    int32_t entry


@cython.final
cdef class WordCache:
    cdef Workspace workspace
    cdef KeyTable table
    cdef const int8_t* rows
    cdef Py_ssize_t row_count
    cdef Layer word, window
    cdef Py_ssize_t width

    cdef Py_ssize_t capacity, size
    cdef Slot* slots
    cdef uint64_t slot_mask
    cdef int16_t* vectors
    cdef uint64_t* stems
    cdef int32_t* missed
    cdef int16_t* sums
    cdef int16_t* activations
    cdef Py_ssize_t hits, misses

    cdef void resolve(self, Tokens tokens, const Stream* stream, int32_t* entries) noexcept
    cdef void compute(
        self, Tokens tokens, const Stream* stream, int32_t* places, int count, Py_ssize_t entry
    ) noexcept
