# cython: boundscheck=False, wraparound=False
"""Hashes of text, and the numbering of hashes."""

import numpy as np

from libc.stdint cimport int32_t, uint32_t, uint64_t

from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport hash_seed, hash_step


cpdef uint64_t hash_text(str text):
    cdef uint64_t state = hash_seed()
    cdef Py_UCS4 c
    for c in text:
        state = hash_step(state, <uint32_t>c)
    return state


def hash_words(list words not None):
    hashes = np.empty(len(words), np.uint64)
    cdef uint64_t[::1] out = hashes
    cdef Py_ssize_t i
    for i in range(out.shape[0]):
        out[i] = hash_text(words[i])
    return hashes


cdef class Index:
    cdef readonly HashTable table

    def __cinit__(self, const uint64_t[::1] keys=None):
        cdef Py_ssize_t i, count = 0 if keys is None else keys.shape[0]
        self.table = HashTable(count)
        for i in range(count):
            self.table.put(keys[i], i + 1)
        if <Py_ssize_t>self.table.used != count:
            raise ValueError("a table holds the same key twice")

    def __len__(self):
        return self.table.used

    def keys(self):
        keys = np.empty(self.table.used, np.uint64)
        cdef uint64_t[::1] out = keys
        cdef size_t slot
        for slot in range(self.table.mask + 1):
            if self.table.values[slot]:
                out[self.table.values[slot] - 1] = self.table.keys[slot]
        return keys

    def rows(self, values, uint64_t salt=0, int32_t missing=0, bint grow=False):
        values = np.ascontiguousarray(values, np.uint64)
        rows = np.zeros(values.shape, np.int32)
        cdef const uint64_t[::1] flat = values.reshape(-1)
        cdef int32_t[::1] out = rows.reshape(-1)
        cdef HashTable table = self.table
        cdef uint64_t key
        cdef int32_t row
        cdef Py_ssize_t i
        for i in range(flat.shape[0]):
            if flat[i] == 0:
                continue
            key = hash_step(salt, flat[i]) if salt else flat[i]
            row = lookup(table, key)
            if row == 0 and grow:
                row = table.used + 1
                table.put(key, row)
            out[i] = row if row else missing
        return rows
