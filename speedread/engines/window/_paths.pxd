cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

from speedread.engines.window._layer cimport Workspace
from speedread.text._tokens cimport Tokens


@cython.final
cdef class Decoder:
    cdef Workspace workspace
    cdef tuple labels
    cdef Py_ssize_t label_count, score_count, stride
    cdef list kinds
    cdef int32_t* first_kinds
    cdef double own_slope, mean_slope, intercept
    cdef int64_t* open_scores
    cdef uint8_t* opened_here
    cdef int32_t* best_closers

    cdef int decode(
        self, Tokens tokens, Py_ssize_t first, Py_ssize_t count, const int16_t* scores, list found
    ) except -1
    cdef void calibrate(self, list found) noexcept
    cdef str best_kind(self, Py_ssize_t label, const int16_t* scores, Py_ssize_t count)
    cdef void search(self, Py_ssize_t count, const int16_t* scores) noexcept
    cdef double odds_against(self, const int16_t* scores, Py_ssize_t tag) noexcept
