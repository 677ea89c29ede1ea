cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint32_t

from speedread.entities.links._table cimport Table
from speedread.entities.links._things cimport Things

cdef enum:
    RECENT_BITS = 14

cdef enum Shelf:
    PLACES = 1
    COMPANIES
    THINGS


cdef struct Described:
    uint32_t key
    PyObject* id
    PyObject* facts


@cython.final
cdef class Catalogue:
    cdef Table table
    cdef Things things
    cdef Described recent[1 << RECENT_BITS]  # Each in the slot that its key chooses.

    cdef str note(self, Shelf shelf, uint32_t row, dict facts)


cdef inline Described* slot_for(Catalogue catalogue, Shelf shelf, uint32_t row) noexcept:
    return catalogue.recent + (<uint32_t>((row << 2 | shelf) * 0x9E3779B1U) >> 32 - RECENT_BITS)
