# cython: boundscheck=False, wraparound=False
"""A text's tokens as parallel C arrays."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport (
    Py_UNICODE_ISLOWER,
    Py_UNICODE_ISUPPER,
    PyUnicode_DATA,
    PyUnicode_KIND,
    PyUnicode_READ,
)
from libc.string cimport memcpy

cdef struct Hasher:
    uint64_t state
    uint64_t pending
    size_t size

cdef uint8_t[256] LATIN_CASES
for code in range(256):
    LATIN_CASES[code] = case_of(code)


cdef uint8_t case_of(uint32_t c) noexcept:
    if Py_UNICODE_ISUPPER(c):
        return HAS_UPPER | STARTS_UPPER
    return HAS_LOWER if Py_UNICODE_ISLOWER(c) else 0


cdef inline void add_byte(Hasher* hasher, uint64_t byte) noexcept:
    if hasher.size and not hasher.size & 7:
        hasher.state, hasher.pending = hash_eight(hasher.state, hasher.pending), 0
    hasher.pending |= byte << 8 * (hasher.size & 7)
    hasher.size += 1


cdef inline uint64_t finish(Hasher* hasher) noexcept:
    """At least 16 bytes are hashed, so that a short token gets its `short_token_hash`."""
    cdef uint64_t state = hash_eight(hasher.state, hasher.pending)
    return state if hasher.size > 8 else hash_eight(state, 0)


cdef class Tokens:
    def __cinit__(self, str text not None):
        if len(text) > 0x7FFFFFFF:
            raise ValueError("a text may hold at most 2**31 - 1 characters; split it first")
        self.text = text

    def __dealloc__(self):
        PyMem_Free(self.hashes)

    cdef int reserve(self, Py_ssize_t capacity) except -1:
        """The four arrays share one block, which `hashes` points to."""
        if capacity <= self.capacity:
            return 0
        cdef size_t room = capacity + SPARE_TOKENS, count = self.count
        cdef uint64_t* hashes = <uint64_t*>PyMem_Malloc(room * (8 + 4 + 4 + 1))
        if hashes == NULL:
            raise MemoryError()
        cdef uint32_t* starts = <uint32_t*>(hashes + room)
        if count:
            memcpy(hashes, self.hashes, 8 * count)
            memcpy(starts, self.starts, 4 * count)
            memcpy(starts + room, self.ends, 4 * count)
            memcpy(starts + 2 * room, self.flags, count)
        PyMem_Free(self.hashes)
        self.hashes, self.starts, self.ends = hashes, starts, starts + room
        self.flags, self.capacity = <uint8_t*>(starts + 2 * room), capacity
        return 0

    cdef int append(self, Py_ssize_t start, Py_ssize_t end, uint8_t boundary) except -1:
        """Add a token, working out its hash and case flags from the text."""
        cdef int kind = PyUnicode_KIND(self.text)
        cdef void* data = PyUnicode_DATA(self.text)
        cdef Hasher hasher = Hasher(hash_seed(), 0, 0)
        cdef uint8_t flags = boundary, first = STARTS_UPPER, case
        cdef uint32_t c
        cdef Py_ssize_t i
        cdef int shift
        if self.count == self.capacity:
            self.reserve(2 * self.capacity + 16)
        for i in range(start, end):
            c = fold(PyUnicode_READ(kind, data, i))
            if c == 0:
                continue
            if c < 0x80 or 0xC0 <= c <= 0xFF:
                add_byte(&hasher, c)
            else:
                for shift in range(0, 24, 6):
                    add_byte(&hasher, 0x80 | c >> shift & 0x3F)
            case = LATIN_CASES[c] if c <= 0xFF else case_of(c)
            flags |= case & (first | HAS_UPPER | HAS_LOWER)
            first = 0
        self.starts[self.count] = start
        self.ends[self.count] = end
        self.hashes[self.count] = finish(&hasher)
        self.flags[self.count] = flags
        self.count += 1
        return 0

    @staticmethod
    def from_sentences(sentences):
        cdef list kept = [sentence for sentence in sentences if sentence]
        cdef Tokens tokens = Tokens("\n".join([" ".join(sentence) for sentence in kept]))
        cdef Py_ssize_t start = 0
        cdef uint8_t boundary = SENTENCE_START | PARAGRAPH_START
        cdef str word
        for sentence in kept:
            boundary |= SENTENCE_START
            for word in sentence:
                tokens.append(start, start + len(word), boundary)
                start += len(word) + 1
                boundary = 0
        return tokens

    def __reduce__(self):
        cdef Py_ssize_t count = self.count
        if not count:
            return Tokens, (self.text,)
        starts, ends = (<char*>self.starts)[:4 * count], (<char*>self.ends)[:4 * count]
        return Tokens, (self.text,), (starts, ends, (<char*>self.flags)[:count])

    def __setstate__(self, state):
        """The hashes are worked out again, as a later release may have others."""
        starts, ends = [memoryview(offsets).cast("I") for offsets in state[:2]]
        for start, end, flags in zip(starts, ends, state[2], strict=True):
            if not start <= end <= len(self.text):
                raise ValueError("a pickled token is not within its text")
            self.append(start, end, flags)

    def __len__(self):
        return self.count

    def words(self):
        return [self.text[self.starts[i]:self.ends[i]] for i in range(self.count)]

    def spans(self):
        return [(self.starts[i], self.ends[i]) for i in range(self.count)]

    def fingerprints(self):
        cdef uint8_t case = STARTS_UPPER | HAS_UPPER | HAS_LOWER
        return [(self.hashes[i], self.flags[i] & case) for i in range(self.count)]

    def sentence_ranges(self):
        cdef list edges = [i for i in range(self.count) if self.flags[i] & SENTENCE_START]
        return list(zip(edges, edges[1:] + [self.count]))

    def sentences(self):
        cdef list words = self.words()
        return [words[first:stop] for first, stop in self.sentence_ranges()]
