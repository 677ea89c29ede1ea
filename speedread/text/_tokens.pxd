from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

cdef enum:
    SENTENCE_START = 1
    PARAGRAPH_START = 2  # Always set together with SENTENCE_START.
    STARTS_UPPER = 4
    HAS_UPPER = 8
    HAS_LOWER = 16
    COMPOUND = 128  # A word with a hyphen inside, as the scanner found it.

cdef enum:
    SPARE_TOKENS = 8  # The arrays have room for so many more, so that loops may read in blocks.

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    #define lowest_bit(bits) ((int)_tzcnt_u64(bits))
    #else
    #define lowest_bit(bits) __builtin_ctzll(bits)
    #endif
    """
    int lowest_bit(uint64_t bits) noexcept nogil


cdef class Tokens:
    cdef readonly str text
    cdef Py_ssize_t count
    cdef Py_ssize_t capacity
    cdef uint32_t* starts
    cdef uint32_t* ends
    cdef uint64_t* hashes
    cdef uint8_t* flags

    cdef int reserve(self, Py_ssize_t capacity) except -1
    cdef int append(self, Py_ssize_t start, Py_ssize_t end, uint8_t boundary) except -1


cdef inline Py_ssize_t next_flagged(
    Tokens tokens, Py_ssize_t i, Py_ssize_t stop, uint8_t wanted
) noexcept:
    """The first token from i on that has any of these flags, or else `stop`."""
    cdef uint64_t eight
    while i < stop:
        memcpy(&eight, tokens.flags + i, 8)
        eight &= wanted * 0x0101010101010101ULL
        if eight:
            return min(i + (lowest_bit(eight) >> 3), stop)
        i += 8
    return stop


cdef inline uint32_t fold(uint32_t c) noexcept nogil:
    """The character that stands for c in hashes and features, or 0 where c is to be passed over."""
    if c < 0xAD:
        return 0x27 if c == 0x60 else c
    if c == 0x2018 or c == 0x2019 or c == 0x201A or c == 0x2BC or c == 0xB4:
        return 0x27
    if 0x201C <= c <= 0x201E or c == 0xAB or c == 0xBB:
        return 0x22
    if c == 0x2010 or c == 0x2011:
        return 0x2D
    if c == 0xAD or 0x200B <= c <= 0x200F or c == 0x2060 or c == 0xFE0F or c == 0xFEFF:
        return 0
    return c


cdef inline uint64_t hash_seed() noexcept nogil:
    return 0x243F6A8885A308D3ULL


cdef inline uint64_t hash_step(uint64_t state, uint64_t value) noexcept nogil:
    """Model files store these hashes, so this function and `fold` are part of their format."""
    state = (state ^ value) * 0x9E3779B97F4A7C15ULL
    return state ^ (state >> 32)


cdef inline uint64_t hash_eight(uint64_t state, uint64_t chars) noexcept nogil:
    """A step of a token's hash, which takes eight bytes at a time. No file stores that hash."""
    return hash_step(hash_step(state, 0), chars)


cdef inline uint64_t short_token_hash(uint64_t low, uint64_t high) noexcept nogil:
    """The hash of up to 16 Latin-1 letters or ASCII characters, given with the first lowest."""
    return hash_eight(hash_eight(hash_seed(), low), high)
