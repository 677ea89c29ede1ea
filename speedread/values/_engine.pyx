# cython: boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""Finds dates and amounts. Nearly every token is passed over on its hash alone."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISSPACE,
    Py_UNICODE_ISUPPER,
    Py_UNICODE_TOLOWER,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
)
from libc.math cimport fabs, rint
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs, llabs
from libc.string cimport memcpy, memmove, memset

from speedread._entity cimport Entity
from speedread._json cimport (
    Writer,
    finish_writing,
    open_span,
    put,
    put_bytes,
    put_digits,
    put_integer,
    put_place,
    put_string,
    put_substring,
    start_writing,
)
from speedread.text._tokens cimport (
    COMPOUND,
    HAS_LOWER,
    SENTENCE_START,
    STARTS_UPPER,
    Tokens,
    fold,
    hash_seed,
    hash_step,
    lowest_bit,
    next_flagged,
)

from speedread.document import Value

include "_tables.pxi"
include "_calendar.pxi"
include "_pieces.pxi"
include "_numbers.pxi"
include "_matching.pxi"
include "_tense.pxi"
include "_dates.pxi"
include "_results.pxi"
include "_article.pxi"
include "_walk.pxi"


cdef const void* address(bytes table) except NULL:
    return <const char*>table


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address, 0, 2)
    #else
    #define prefetch(address) ((void)(address))
    #endif
    """
    void prefetch(const void* address) noexcept nogil


cdef enum:
    LONG_TEXT = 500  # Tokens, from which on it pays to fetch the tables.


cdef inline void fetch(const char* table, Py_ssize_t size) noexcept:
    """To bring a whole table into the cache costs less than to miss it here and there."""
    cdef Py_ssize_t i
    for i in range(0, size, 64):
        prefetch(table + i)


@cython.final
cdef class Engine:
    cdef Tables tables
    cdef const Unit* units
    cdef const int32_t* members
    cdef tuple unit_names
    cdef tuple often_read
    cdef object kept

    def __cinit__(self, rules not None):
        cdef Tables* tables = &self.tables
        cdef uint64_t key
        if len(rules.unit_names) > MOST_UNITS:
            raise ValueError(f"there may be at most {MOST_UNITS} units")
        for key in rules.hints:
            add_to_filter(tables.hinting, key)
        self.often_read = (
            build_roles(rules.roles, tables),
            build_index(rules.words, &tables.words),
            rules.arrays.entries,
            rules.arrays.nodes,
            rules.arrays.masks,
            rules.arrays.branches,
            rules.arrays.choices,
        )
        self.kept = build_index(rules.hints, &tables.hints), rules.arrays
        tables.entries = <const Entry*>address(rules.arrays.entries)
        tables.readings = <const Reading*>address(rules.arrays.readings)
        tables.parts = <const int16_t*>address(rules.arrays.parts)
        tables.nodes = <const Node*>address(rules.arrays.nodes)
        tables.branches = <const int16_t*>address(rules.arrays.branches)
        tables.masks = <const uint8_t*>address(rules.arrays.masks)
        tables.choices = <const uint64_t*>address(rules.arrays.choices)
        tables.endings = <const Ending*>address(rules.arrays.endings)
        tables.ending_count = len(rules.arrays.endings) // sizeof(Ending)
        tables.root = rules.root
        tables.decimal_mark = ord(rules.settings["decimal_mark"])
        tables.either_mark = rules.settings["either_mark"]
        tables.verb_last = rules.settings["verb_last"]
        self.units = <const Unit*>address(rules.arrays.units)
        self.members = <const int32_t*>address(rules.arrays.members)
        self.unit_names = rules.unit_names

    def read(self, Tokens tokens not None, list entities not None, int today, is_dateline):
        cdef Values values = Values.__new__(Values)
        cdef const Found* found
        cdef Walk state
        cdef Py_ssize_t i
        if not 0 <= today <= LAST_DAY:
            raise ValueError(f"no day has the number {today}")
        values.text, values.units = tokens.text, self.unit_names
        if tokens.count >= LONG_TEXT:
            fetch(<const char*>self.tables.anchors, sizeof(self.tables.anchors))
            for table in self.often_read:
                fetch(<bytes>table, len(<bytes>table))
        start_walk(&state, &self.tables, tokens, today)
        if not today:
            walk(&state, tokens, entities, DATELINE_REACH, values)
            for i in range(values.count):
                found = values.found + i
                if found.is_full_date and is_dateline(tokens.text, found.start, found.end):
                    start_walk(&state, &self.tables, tokens, found.day)
                    values.count = 0
                    break
        walk(&state, tokens, entities, tokens.count, values)
        for i in range(values.count):
            if self.units[values.found[i].unit].members or values.found[i].not_in_sport:
                settle(&self.tables, self.units, self.members, tokens, values)
                break
        return values


def token_hashes(Tokens tokens not None):
    return [tokens.hashes[i] for i in range(tokens.count)]
