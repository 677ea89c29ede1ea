# cython: boundscheck=False, wraparound=False
"""The two sieves that look at neighbouring tags. Each tag depends on the last, hence the loop."""

import numpy as np

from libc.stdint cimport uint8_t, uint64_t

from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport hash_step

cdef enum:
    C_NO_TAG = 255
    C_ANY_TAG = 254

NO_TAG = C_NO_TAG
ANY_TAG = C_ANY_TAG


cdef inline uint64_t context_key(uint64_t word, uint8_t left, uint8_t right) noexcept:
    return hash_step(word, left << 8 | right)


def context_keys(const uint64_t[::1] words, const uint8_t[::1] left, const uint8_t[::1] right):
    if not words.shape[0] == left.shape[0] == right.shape[0]:
        raise ValueError("the columns differ in length")
    keys = np.empty(words.shape[0], np.uint64)
    cdef uint64_t[::1] out = keys
    cdef Py_ssize_t i
    for i in range(words.shape[0]):
        out[i] = context_key(words[i], left[i], right[i])
    return keys


def sift(
    uint8_t[::1] tags,
    const uint64_t[::1] doubtful,
    first,
    HashTable contexts not None,
    const uint8_t[::1] context_tags,
    bint look_right,
):
    cdef const uint8_t[::1] opens = first.view(np.uint8)
    cdef Py_ssize_t i, row, count = tags.shape[0]
    cdef uint8_t left, right
    if not count == doubtful.shape[0] == opens.shape[0]:
        raise ValueError("the columns differ in length")
    for i in range(count):
        if doubtful[i] == 0:
            continue
        left = C_NO_TAG if i == 0 or opens[i] else tags[i - 1]
        right = C_NO_TAG if i + 1 == count or opens[i + 1] else tags[i + 1]
        row = lookup(contexts, context_key(doubtful[i], left, right)) if look_right else 0
        if row == 0:
            row = lookup(contexts, context_key(doubtful[i], left, C_ANY_TAG))
        if 0 < row < context_tags.shape[0]:
            tags[i] = context_tags[row]
