# cython: boundscheck=False, wraparound=False
"""Phrase matching on token hashes: a trie whose nodes are the hashes of phrases' beginnings."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_New, PyUnicode_WriteChar
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport qsort

from speedread._entity cimport Entity, new_entity
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport PARAGRAPH_START, Tokens, hash_step

# A node's value is its phrase's number plus one, shifted left, with this bit where phrases go on.
cdef enum:
    GOES_ON = 1


cdef struct Match:
    uint32_t first
    uint32_t stop
    uint32_t characters
    uint32_t number


cdef int by_priority(const void* left, const void* right) noexcept nogil:
    cdef const Match* a = <const Match*>left
    cdef const Match* b = <const Match*>right
    if a.characters != b.characters:
        return -1 if a.characters > b.characters else 1
    return by_place(left, right)


cdef int by_place(const void* left, const void* right) noexcept nogil:
    return <int>(<const Match*>left).first - <int>(<const Match*>right).first


cdef inline uint64_t next_node(uint64_t node, Tokens tokens, Py_ssize_t i) noexcept:
    # Whether a space comes first counts, so that "Zentra+" is not found in "Zentra + Norvex".
    return hash_step(node + (tokens.starts[i] > tokens.ends[i - 1]), tokens.hashes[i])


cdef str unshared(str name):
    """`fill_names` knows a given name by its identity, but Python shares one-letter strings."""
    if name is None or len(name) != 1:
        return name
    cdef str copy = PyUnicode_New(1, name[0])
    PyUnicode_WriteChar(copy, 0, name[0])
    return copy


@cython.final
@cython.internal
cdef class Matches:
    cdef Match* items
    cdef Py_ssize_t count
    cdef Py_ssize_t capacity
    cdef bint overlapping

    def __dealloc__(self):
        PyMem_Free(self.items)

    cdef int append(self, Match match) except -1:
        cdef void* block
        if self.count == self.capacity:
            block = PyMem_Realloc(self.items, (2 * self.capacity + 32) * sizeof(Match))
            if block == NULL:
                raise MemoryError()
            self.items = <Match*>block
            self.capacity = 2 * self.capacity + 32
        if self.count and match.first < self.items[self.count - 1].stop:
            self.overlapping = True
        self.items[self.count] = match
        self.count += 1
        return 0

    cdef int keep_best(self, Py_ssize_t token_count) except -1:
        """Of matches that overlap keep the longest, then the leftmost."""
        cdef bytearray taken = bytearray(token_count)
        cdef Py_ssize_t i, kept = 0
        cdef uint32_t token
        cdef Match match
        qsort(self.items, self.count, sizeof(Match), by_priority)
        for i in range(self.count):
            match = self.items[i]
            # An earlier match is no shorter, so it cannot lie wholly inside this one.
            if not (taken[match.first] or taken[match.stop - 1]):
                for token in range(match.first, match.stop):
                    taken[token] = True
                self.items[kept] = match
                kept += 1
        self.count = kept
        qsort(self.items, self.count, sizeof(Match), by_place)
        return 0


@cython.final
cdef class Matcher:
    cdef HashTable nodes
    cdef list labels
    cdef list names
    # One bit for each node. It stays in the processor's cache, which a long list's table does not.
    cdef uint8_t* filter
    cdef int filter_shift

    def __cinit__(self, size_t expected):
        cdef int bits = 10
        while (<size_t>1 << bits) < 32 * expected:
            bits += 1
        self.filter = <uint8_t*>PyMem_Calloc(<size_t>1 << (bits - 3), 1)
        if self.filter == NULL:
            raise MemoryError()
        self.filter_shift = 64 - bits
        self.nodes = HashTable(expected)
        self.labels = []
        self.names = []

    def __dealloc__(self):
        PyMem_Free(self.filter)

    def define(self, str label, str name):
        self.labels.append(label)
        self.names.append(unshared(name))
        return len(self.labels) - 1

    def add(self, Tokens tokens not None, Py_ssize_t first, Py_ssize_t stop, uint32_t number):
        if not 0 <= first < stop <= tokens.count or number >= len(self.labels):
            raise ValueError("no such tokens, or no such phrase")
        cdef uint64_t node = tokens.hashes[first]
        cdef Py_ssize_t i
        for i in range(first + 1, stop):
            self.mark(node, GOES_ON)
            node = next_node(node, tokens, i)
        if not self.value_of(node) >> 1:
            self.mark(node, (number + 1) << 1)
        return (self.value_of(node) >> 1) - 1

    cdef int mark(self, uint64_t node, uint32_t value) except -1:
        cdef uint64_t bit = node >> self.filter_shift
        self.filter[bit >> 3] |= 1 << (bit & 7)
        return self.nodes.put(node, lookup(self.nodes, node) | value)

    cdef inline uint32_t value_of(self, uint64_t node) noexcept:
        cdef uint64_t bit = node >> self.filter_shift
        return lookup(self.nodes, node) if self.filter[bit >> 3] >> (bit & 7) & 1 else 0

    cdef Matches find(self, Tokens tokens):
        cdef Matches matches = Matches.__new__(Matches)
        cdef Py_ssize_t first, stop
        cdef uint64_t node
        cdef uint32_t value, characters
        for first in range(tokens.count):
            node = tokens.hashes[first]
            value = self.value_of(node)
            stop = first + 1
            while value:
                if value >> 1:
                    characters = tokens.ends[stop - 1] - tokens.starts[first]
                    matches.append(Match(first, stop, characters, (value >> 1) - 1))
                if not value & GOES_ON or stop == tokens.count:
                    break
                if tokens.flags[stop] & PARAGRAPH_START:
                    break
                node = next_node(node, tokens, stop)
                value = self.value_of(node)
                stop += 1
        if matches.overlapping:
            matches.keep_best(tokens.count)
        return matches

    def apply(self, Tokens tokens not None, list entities not None):
        cdef Matches matches = self.find(tokens)
        if matches.count == 0:
            return entities
        cdef list merged = []
        cdef Py_ssize_t i, start, end, done = 0
        cdef Entity entity
        for i in range(matches.count):
            start = tokens.starts[matches.items[i].first]
            end = tokens.ends[matches.items[i].stop - 1]
            while done < len(entities):
                entity = <Entity?>entities[done]
                if entity.start >= end:
                    break
                if entity.end <= start:
                    merged.append(entity)
                done += 1
            label = self.labels[matches.items[i].number]
            if label is not None:
                entity = new_entity(tokens.text[start:end], label, start, end, 1.0)
                entity.name = self.names[matches.items[i].number] or entity.text
                merged.append(entity)
        merged += entities[done:]
        return merged
