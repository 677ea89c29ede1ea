# Kinds of character, and the view of a text that the rules read.

cdef enum:
    LETTER = 1
    DIGIT = 2
    MARK = 4  # Combines with the character before it.
    SPACE = 8  # Control characters too.
    INVISIBLE = 16
    PICTURE = 32
    PUNCTUATION = 64
    ALPHANUMERIC = LETTER | DIGIT
    WORD_PART = LETTER | DIGIT | MARK

# What a word may be to the rules. languages/default.toml describes each role.
cdef enum:
    TITLE = 1
    ABBREVIATION = 2
    BEFORE_NUMBER = 4
    AFTER_COMMA = 8
    CLITIC = 16
    WHOLE = 32
    STARTER = 64
    REPORTING = 128
    CONJUNCTION = 256
    NO_INITIAL = 512
    FUSED = 1024
    WEAK_STARTER = 2048
    ELIDED = 1 << 19
    ELIDED_BEFORE_VOWEL = 1 << 20
    # The rest bear on sentences alone. Models depend on where tokens end.
    TOKEN_ROLES = 4095 | ELIDED | ELIDED_BEFORE_VOWEL
    UNFINISHED = 1 << 12
    OPENS_PROSE = 1 << 13
    NARRATIVE = 1 << 14
    ENDS_NAME = 1 << 15
    CONTINUES_NAME = 1 << 16
    CLAUSE_WORD = 1 << 17
    SUBORDINATOR = 1 << 18
    KEEPS_STOP = TITLE | ABBREVIATION | BEFORE_NUMBER | AFTER_COMMA
    LONGEST_LISTED = 16

cdef dict ROLES = {
    "titles": TITLE,
    "abbreviations": ABBREVIATION,
    "before_number": BEFORE_NUMBER,
    "after_comma": AFTER_COMMA,
    "clitics": CLITIC,
    "whole": WHOLE,
    "elided": ELIDED,
    "elided_before_vowel": ELIDED_BEFORE_VOWEL,
    "starters": STARTER,
    "weak_starters": WEAK_STARTER,
    "reporting": REPORTING,
    "conjunctions": CONJUNCTION,
    "no_initials": NO_INITIAL,
    "fused": FUSED,
    "unfinished": UNFINISHED,
    "open_prose": OPENS_PROSE,
    "narrative": NARRATIVE,
    "end_names": ENDS_NAME,
    "continue_names": CONTINUES_NAME,
    "clause_words": CLAUSE_WORD,
    "subordinators": SUBORDINATOR,
}

# Filled in as characters are met: classifying all of Unicode takes longer than loading a model.
cdef uint8_t KINDS[0x110000]


cdef struct Rules:
    bint ordinals
    bint elision
    bint guillemets
    bint split_slashes


cdef struct View:
    void* data
    int width
    Py_ssize_t length
    void* roles  # A HashTable, borrowed.
    Rules rules


cdef uint8_t classify(Py_UCS4 c) noexcept:
    cdef str group = category(c)
    if group[0] == "Z" or group == "Cc":
        return SPACE
    if group == "Cf" or c in "\u034f\u115f\u1160\u2800\u3164\uffa0\ufffc":
        return INVISIBLE
    if 0xFE00 <= c <= 0xFE0F or 0xE0100 <= c <= 0xE01EF:
        return INVISIBLE
    if fold(c) == c"'":
        return PUNCTUATION
    if c == 0x20E3 or 0x1F000 <= c <= 0x1FAFF or (group == "So" and c >= 0x2190):
        return PICTURE
    if group[0] == "L" or c == "_":
        return LETTER
    if group[0] == "N":
        return DIGIT
    return MARK if group[0] == "M" else PUNCTUATION


cdef inline uint8_t kind_of(uint32_t c) noexcept:
    if KINDS[c] == 0:
        KINDS[c] = classify(c)
    return KINDS[c]


cdef inline uint32_t raw_at(View* view, Py_ssize_t i) noexcept:
    """The character at i. Beyond either end of the text there are spaces."""
    if <size_t>i >= <size_t>view.length:
        return c" "
    return PyUnicode_READ(view.width, view.data, i)


cdef inline uint32_t char_at(View* view, Py_ssize_t i) noexcept:
    return fold(raw_at(view, i))


cdef inline uint8_t kind_at(View* view, Py_ssize_t i) noexcept:
    return kind_of(raw_at(view, i))


cdef inline Py_ssize_t skip(View* view, Py_ssize_t i, uint8_t kinds) noexcept:
    while i < view.length and kind_at(view, i) & kinds:
        i += 1
    return i


cdef inline Py_ssize_t short_word_end(View* view, Py_ssize_t i) noexcept:
    """Where the word at i ends, looking no further than a listed word could reach."""
    cdef Py_ssize_t limit = i + LONGEST_LISTED + 1
    while i < limit and kind_at(view, i) & WORD_PART:
        i += 1
    return i


cdef inline uint64_t caseless_hash(View* view, Py_ssize_t start, Py_ssize_t end) noexcept:
    cdef uint64_t state = hash_seed()
    cdef uint32_t c
    cdef Py_ssize_t i
    for i in range(start, end):
        c = char_at(view, i)
        if c >= 0x80:
            state = hash_step(state, Py_UNICODE_TOLOWER(c))
        elif c:
            state = hash_step(state, c | 0x20 if c"A" <= c <= c"Z" else c)
    return state


cdef inline uint32_t roles_of(View* view, Py_ssize_t start, Py_ssize_t end) noexcept:
    if end - start > LONGEST_LISTED:
        return 0
    return lookup(<HashTable>view.roles, caseless_hash(view, start, end))


cdef inline int line_breaks(uint32_t c, uint32_t following) noexcept:
    """How many lines a space character ends. Two make a paragraph."""
    if c == c"\n" or c == 0x0B or c == 0x85 or c == 0x2028:
        return 1
    if c == c"\r":
        return following != c"\n"
    return 2 if c == 0x2029 or c == 0x0C else 0
