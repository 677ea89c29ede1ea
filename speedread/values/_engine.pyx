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
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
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
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport (
    COMPOUND,
    HAS_LOWER,
    SENTENCE_START,
    STARTS_UPPER,
    Tokens,
    fold,
    hash_seed,
    hash_step,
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


@cython.final
cdef class Engine:
    cdef Tables tables
    cdef const Unit* units
    cdef const int32_t* members
    cdef tuple unit_names
    cdef object kept

    def __cinit__(self, rules not None):
        cdef HashTable words = HashTable(len(rules.words)), roles = HashTable(len(rules.roles))
        cdef Tables* tables = &self.tables
        cdef uint64_t key
        if len(rules.unit_names) > MOST_UNITS:
            raise ValueError(f"there may be at most {MOST_UNITS} units")
        for key, entry in rules.words.items():
            words.put(key, entry)
        for key, role in rules.roles.items():
            roles.put(key, role)
            if role & ANCHOR:
                tables.anchors[filter_word(key)] |= filter_bits(key)
            if role >> HINT_SHIFT:
                tables.hints[filter_word(key)] |= filter_bits(key)
        self.kept = words, roles, rules.arrays
        tables.words, tables.roles = <void*>words, <void*>roles
        tables.entries = <const Entry*>address(rules.arrays.entries)
        tables.readings = <const Reading*>address(rules.arrays.readings)
        tables.parts = <const int32_t*>address(rules.arrays.parts)
        tables.nodes = <const Node*>address(rules.arrays.nodes)
        tables.branches = <const int32_t*>address(rules.arrays.branches)
        tables.masks = <const uint8_t*>address(rules.arrays.masks)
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
        cdef Py_ssize_t i
        if not 0 <= today <= LAST_DAY:
            raise ValueError(f"no day has the number {today}")
        values.text, values.units = tokens.text, self.unit_names
        if not today:
            walk(&self.tables, tokens, entities, NO_DAY, DATELINE_REACH, values)
            for i in range(values.count):
                found = values.found + i
                if found.is_full_date and is_dateline(tokens.text, found.start, found.end):
                    today = found.day
                    break
            values.count = 0
        walk(&self.tables, tokens, entities, today, tokens.count, values)
        for i in range(values.count):
            if self.units[values.found[i].unit].members or values.found[i].not_in_sport:
                settle(&self.tables, self.units, self.members, tokens, values)
                break
        return values


def token_hashes(Tokens tokens not None):
    return [tokens.hashes[i] for i in range(tokens.count)]
