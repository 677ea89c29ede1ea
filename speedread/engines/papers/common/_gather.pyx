# cython: boundscheck=False, wraparound=False
"""Documents' tokens as NumPy arrays, with one string for each distinct word."""

import numpy as np

from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport SENTENCE_START, Tokens, fold, short_token_hash

cdef enum:
    LONGEST_WORD = 48
    LONGEST_SENTENCE = 1000

cdef uint64_t SINGLE = short_token_hash(c"'", 0)
cdef uint64_t TWO_SINGLES = short_token_hash(c"'" * 0x101, 0)
cdef uint64_t DOUBLE = short_token_hash(c'"', 0)
cdef uint64_t OPENING = short_token_hash(c"`", 0)


cdef str folded(str text, Py_ssize_t start, Py_ssize_t end):
    cdef uint32_t[LONGEST_WORD] word
    cdef Py_ssize_t i, length = 0
    for i in range(start, end):
        word[length] = fold(text[i])
        length += word[length] != 0
        if length == LONGEST_WORD:
            break
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, word, length)


cdef bint opens(Tokens tokens, Py_ssize_t i, bint quoting):
    """Whether the quotation mark at i is an opening one."""
    cdef Py_UCS4 mark = tokens.text[tokens.starts[i]]
    cdef bint after_word = i > 0 and tokens.ends[i - 1] == tokens.starts[i]
    cdef bint before_word = i + 1 < tokens.count and tokens.ends[i] == tokens.starts[i + 1]
    if after_word != before_word:
        return before_word
    return not quoting if mark == '"' else mark in "`‘“„«"


def gather(documents):
    cdef Py_ssize_t total = sum([len(each) for each in documents])
    arrays = np.empty(total, np.int32), np.empty(total, np.uint8), np.empty((total, 2), np.int32)
    cdef int32_t[::1] types = arrays[0]
    cdef uint8_t[::1] first = arrays[1]
    cdef int32_t[:, ::1] offsets = arrays[2]
    cdef HashTable numbers = HashTable(min(total // 2, 1 << 16))
    cdef list words = []
    cdef Tokens tokens
    cdef Py_ssize_t i, at = 0, position = 0
    cdef uint64_t key
    cdef uint32_t number
    cdef bint quoting = False
    for tokens in documents:
        for i in range(tokens.count):
            if i == 0 or tokens.flags[i] & SENTENCE_START or position == LONGEST_SENTENCE:
                position, quoting = 0, False
            key = tokens.hashes[i]
            if key == DOUBLE or key == TWO_SINGLES:
                quoting = opens(tokens, i, quoting)
                key = OPENING if quoting else TWO_SINGLES
            elif key == SINGLE and opens(tokens, i, quoting):
                key = OPENING
            number = lookup(numbers, key)
            if number == 0:
                if key == OPENING or key == TWO_SINGLES:
                    words.append("``" if key == OPENING else "''")
                else:
                    words.append(folded(tokens.text, tokens.starts[i], tokens.ends[i]))
                number = len(words)
                numbers.put(key, number)
            types[at] = number - 1
            first[at] = position == 0
            offsets[at, 0], offsets[at, 1] = tokens.starts[i], tokens.ends[i]
            at += 1
            position += 1
    return words, arrays[0], arrays[1].view(bool), arrays[2]
