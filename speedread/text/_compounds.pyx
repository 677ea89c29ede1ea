# cython: boundscheck=False, wraparound=False
"""Finer tokens, for an engine that seeks names inside compounds such as "London-based"."""

from cpython.unicode cimport Py_UNICODE_ISALPHA
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from speedread.text._tokens cimport (
    COMPOUND,
    PARAGRAPH_START,
    SENTENCE_START,
    Tokens,
    fold,
    next_flagged,
)


cpdef Tokens split_compounds(Tokens tokens):
    if tokens is None:
        raise TypeError("tokens must be Tokens, not None")
    cdef Py_ssize_t copied = 0, i = next_flagged(tokens, 0, tokens.count, COMPOUND)
    if i == tokens.count:
        return tokens
    cdef Tokens finer = Tokens(tokens.text)
    finer.reserve(tokens.count + tokens.count // 8)
    while i < tokens.count:
        copy(tokens, copied, i, finer)
        add_parts(tokens, i, finer)
        copied = i + 1
        i = next_flagged(tokens, copied, tokens.count, COMPOUND)
    copy(tokens, copied, tokens.count, finer)
    return finer


cdef int copy(Tokens tokens, Py_ssize_t first, Py_ssize_t stop, Tokens finer) except -1:
    cdef Py_ssize_t count = stop - first, end = finer.count
    if end + count > finer.capacity:
        finer.reserve(2 * (end + count))
    memcpy(finer.starts + end, tokens.starts + first, count * sizeof(uint32_t))
    memcpy(finer.ends + end, tokens.ends + first, count * sizeof(uint32_t))
    memcpy(finer.hashes + end, tokens.hashes + first, count * sizeof(uint64_t))
    memcpy(finer.flags + end, tokens.flags + first, count)
    finer.count += count
    return 0


cdef int add_parts(Tokens tokens, Py_ssize_t token, Tokens finer) except -1:
    cdef str text = tokens.text
    cdef Py_ssize_t i, start = tokens.starts[token], end = tokens.ends[token]
    cdef uint8_t boundary = tokens.flags[token] & (SENTENCE_START | PARAGRAPH_START)
    for i in range(start + 1, end - 1):
        if fold(<Py_UCS4>text[i]) == c"-" and Py_UNICODE_ISALPHA(text[i + 1]):
            finer.append(start, i, boundary)
            finer.append(i, i, 0)
            start, boundary = i + 1, 0
    return finer.append(start, end, boundary)
