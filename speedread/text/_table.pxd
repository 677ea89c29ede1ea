cimport cython
from libc.stdint cimport uint32_t, uint64_t


@cython.final
cdef class HashTable:
    cdef uint64_t* keys
    cdef uint32_t* values
    cdef size_t mask
    cdef size_t used

    cdef int put(self, uint64_t key, uint32_t value) except -1
    cdef int allocate(self, size_t slots) except -1


cdef inline size_t slot_of(HashTable table, uint64_t key) noexcept:
    cdef size_t slot = key & table.mask
    while table.values[slot] and table.keys[slot] != key:
        slot = (slot + 1) & table.mask
    return slot


cdef inline uint32_t lookup(HashTable table, uint64_t key) noexcept:
    """The value under key, or 0 where there is none."""
    return table.values[slot_of(table, key)]
