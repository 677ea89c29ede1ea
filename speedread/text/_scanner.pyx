# cython: boundscheck=False, wraparound=False
"""One scan over a text. Plain words are settled as they are read; other chunks go to the rules."""

cimport cython
from cpython.unicode cimport (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_TOLOWER,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
)
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport (
    COMPOUND,
    HAS_LOWER,
    HAS_UPPER,
    PARAGRAPH_START,
    SENTENCE_START,
    STARTS_UPPER,
    Tokens,
    fold,
    hash_seed,
    hash_step,
)

from unicodedata import category

include "_characters.pxi"
include "_words.pxi"
include "_sentences.pxi"
include "_lines.pxi"

ctypedef fused code_unit:
    uint8_t
    uint16_t
    uint32_t


cdef inline bint is_ascii_letter(uint32_t c) noexcept:
    return (c | 0x20) - <uint32_t>c"a" < 26


cdef inline bint is_ascii_digit(uint32_t c) noexcept:
    return c - <uint32_t>c"0" < 10


cdef inline void push(
    Tokens tokens, Py_ssize_t start, Py_ssize_t end, uint64_t state, uint8_t flags
) noexcept:
    cdef Py_ssize_t slot = tokens.count
    tokens.count = slot + 1
    tokens.starts[slot] = start
    tokens.ends[slot] = end
    tokens.hashes[slot] = state
    tokens.flags[slot] = flags


cdef inline uint8_t after_breaks(uint8_t boundary, int breaks) noexcept:
    """The next token's boundary flags, once so many more lines have ended."""
    if breaks == 0:
        return boundary
    return SENTENCE_START | PARAGRAPH_START if boundary or breaks > 1 else LINE_START


cdef View view_of(str text):
    return View(
        PyUnicode_DATA(text), PyUnicode_KIND(text), PyUnicode_GET_LENGTH(text), NULL, False, False
    )


@cython.final
cdef class Scanner:
    cdef HashTable roles
    cdef object unbreakable_spans
    cdef bint ordinals
    cdef bint elision
    cdef uint8_t maybe_fused[4096]  # By the hash's top bits: such a word must go to the rules.

    def __cinit__(self, words, unbreakable_spans, *, bint ordinals=False, bint elision=False):
        cdef View view
        cdef uint64_t key
        self.roles = HashTable(2048)
        self.unbreakable_spans = unbreakable_spans
        self.ordinals = ordinals
        self.elision = elision
        for role, listed in words.items():
            for word in listed:
                view = view_of(word)
                key = caseless_hash(&view, 0, view.length)
                self.roles.put(key, lookup(self.roles, key) | ROLES[role])
        for word in words.get("fused", ()):
            for form in (word, word.title(), word.upper()):
                key = hash_seed()
                for letter in form:
                    key = hash_step(key, ord(letter))
                self.maybe_fused[key >> 52] = True

    def scan(self, text):
        if not isinstance(text, str):
            raise TypeError(f"text must be a str, not {type(text).__name__}")
        cdef Tokens tokens = Tokens(text if type(text) is str else str.__str__(text))
        cdef View view = view_of(tokens.text)
        view.roles = <void*>self.roles
        view.ordinals = self.ordinals
        view.elision = self.elision
        tokens.reserve(view.length // 4 + 16)
        if view.width == 1:
            scan_text(self, &view, <uint8_t*>view.data, tokens)
        elif view.width == 2:
            scan_text(self, &view, <uint16_t*>view.data, tokens)
        else:
            scan_text(self, &view, <uint32_t*>view.data, tokens)
        mark_sentences(&view, tokens)
        return tokens


cdef inline bint stands_alone(uint32_t c) noexcept:
    """Whether c is a token whatever surrounds it, save within a number or a URL."""
    return c in b',"()[]?!;' or c == 0x201C or c == 0x201D


cdef inline bint is_plain_end(
    View* view, code_unit* text, Py_ssize_t start, Py_ssize_t end
) noexcept:
    """Whether the ASCII letters from start to end are a token, with no need of the rules."""
    cdef uint32_t c = text[end]
    if c != c".":
        return c == c"\n" or stands_alone(c)
    c = text[end + 1]
    if c != c" " and c != c"\n" and not stands_alone(c):
        return False
    return end - start > 1 and not roles_of(view, start, end) & KEEPS_STOP


cdef int scan_text(Scanner scanner, View* view, code_unit* text, Tokens tokens) except -1:
    # Python ends every string with a NUL, which stops the inner loops and may be read.
    cdef Py_ssize_t i = 0, start, length = view.length
    cdef uint32_t c, in_all, in_any
    cdef uint64_t state
    cdef uint8_t flags, boundary = SENTENCE_START | PARAGRAPH_START
    while i < length:
        if tokens.count == tokens.capacity:
            tokens.reserve(2 * tokens.capacity)
        c = text[i]
        start = i
        if is_ascii_letter(c):
            flags = boundary | (0 if c & 0x20 else STARTS_UPPER)
            state = hash_seed()
            in_all = in_any = c
            while is_ascii_letter(c):
                state = hash_step(state, c)
                in_all &= c
                in_any |= c
                i += 1
                c = text[i]
            flags |= (0 if in_all & 0x20 else HAS_UPPER) | (HAS_LOWER if in_any & 0x20 else 0)
            if not scanner.maybe_fused[state >> 52] and (
                c == c" " or is_plain_end(view, text, start, i)
            ):
                push(tokens, start, i, state, flags)
                i += c == c" "
                boundary = 0
                continue
        elif stands_alone(c) or (c == c"." and text[i + 1] in b' \n"'):
            i += 1
            flags = boundary | (MAY_END if c in b".?!" else 0)
            push(tokens, start, i, hash_step(hash_seed(), fold(c)), flags)
            i += text[i] == c" "
            boundary = 0
            continue
        elif is_ascii_digit(c):
            state = hash_seed()
            while is_ascii_digit(c):
                state = hash_step(state, c)
                i += 1
                c = text[i]
            if c == c" ":
                push(tokens, start, i, state, boundary)
                i += 1
                boundary = 0
                continue
        elif kind_of(c) & (SPACE | INVISIBLE):
            i += 1
            boundary = after_breaks(boundary, line_breaks(c, text[i]))
            continue
        i = scan_chunk(scanner, view, text, tokens, start, i, boundary)
        i += text[i] == c" "
        boundary = 0
    return 0


cdef Py_ssize_t scan_chunk(
    Scanner scanner,
    View* view,
    code_unit* text,
    Tokens tokens,
    Py_ssize_t start,
    Py_ssize_t end,
    uint8_t boundary,
) except -1:
    """Add the tokens from start to the next space, at end or later, and return its place."""
    cdef Py_ssize_t first = tokens.count, done = start, left, right
    cdef bint hard = False
    cdef uint32_t c = text[end]
    cdef uint8_t kind = kind_of(c)
    while kind != SPACE:
        end += 1
        if kind == PICTURE or c == c"@" or (c == c":" and text[end] == c"/"):
            hard = True
        elif c == c"." and is_ascii_letter(text[end]) and is_ascii_letter(text[end + 1]):
            hard = True
        c = text[end]
        kind = kind_of(c)
    if hard:
        for left, right in scanner.unbreakable_spans(tokens.text[start:end]):
            split(view, tokens, done, start + left)
            done = start + right
            tokens.append(start + left, done, 0)
    split(view, tokens, done, end)
    tokens.flags[first] |= boundary
    return end


cdef int split(View* view, Tokens tokens, Py_ssize_t start, Py_ssize_t limit) except -1:
    cdef Py_ssize_t end, i
    cdef uint8_t flags
    while start < limit:
        if kind_at(view, start) == INVISIBLE:
            start += 1
            continue
        end = token_end(view, start, limit)
        flags = MAY_END if is_terminal(raw_at(view, end - 1)) else 0
        for i in range(start + 1, end - 1):
            if char_at(view, i) == c"-":
                flags |= COMPOUND
        tokens.append(start, end, flags)
        start = end
    return 0
