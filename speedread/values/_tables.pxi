# A language's words and patterns, as lexicon.py and grammar.py lay them out.

cpdef enum Op:
    WORD_OF  # Takes a piece that the node's mask admits.
    DIGITS  # Takes a run of digits between two bounds.
    NUMBER  # Takes a whole number, however it is written.
    CHECK  # Asks for the next piece's flags, and takes nothing.
    SET
    EITHER
    UNLESS
    ACCEPT

cpdef enum Flag:
    GLUED = 1  # No space stands before the piece.
    SPACED = 2
    HYPHENED = 4  # Only a hyphen or an apostrophe does.
    LOWER = 8
    CAPITAL = 16
    WORD = 32
    NUMERAL = 64
    INSIDE = 128  # A later part of a word such as "Montagabend".
    FIRST = 256  # In its sentence.
    AFTER_NAME = 512
    AFTER_VALUE = 1024

cpdef enum Kind:
    END_KIND
    DIGITS_KIND
    OTHER_KIND
    FIRST_FREE_KIND

cpdef enum Role:
    ANCHOR = 1  # Every value has one of these tokens, or a digit.
    LEADING = 2  # May come before a value's anchor.
    PAST = 4
    FUTURE = 8
    PRESENT = 16
    PARTICIPLE = 32
    REPORTING = 64
    TIMELESS = 128  # Only looks like a verb.
    UNTIL = 256  # Prepositions that look ahead.
    HINT_SHIFT = 16  # The higher bits are the unit that the word speaks for.

cpdef enum NumberWord:
    CARDINAL
    SCALE
    ARTICLE
    HALF
    AND
    NO_SYMBOL = -1

cpdef enum Label:
    IGNORE
    DATE
    TIME
    DURATION
    MONEY
    PERCENT
    QUANTITY

cpdef enum Grain:
    SECONDS
    MINUTES
    HOURS
    DAYS
    WEEKENDS
    WEEKS
    FORTNIGHTS
    MONTHS
    QUARTERS
    HALF_YEARS
    YEARS
    DECADES
    CENTURIES

# What a pattern can fill. languages/shared.toml says what each means.
cpdef enum Slot:
    AT_START
    AT_END
    AT_NUMBER
    AT_UPPER
    AT_NO_RANGE
    AT_SCALE
    AT_UPPER_SCALE
    AT_SIGN
    AT_UPPER_SIGN
    AT_AND_HALF
    AT_CENTS
    AT_UNIT
    AT_NAMED
    AT_GRAIN
    AT_SECOND_GRAIN
    AT_DIRECTION
    AT_IF_TENSE
    AT_SHIFT
    AT_YEAR_SHIFT
    AT_ANAPHORIC
    AT_DAYS
    AT_YEAR
    AT_SHORT_YEAR
    AT_MONTH
    AT_DAY
    AT_EITHER_ORDER
    AT_WEEKDAY
    AT_WEEK
    AT_QUARTER
    AT_HALF_YEAR
    AT_SEASON
    AT_DECADE
    AT_CENTURY
    AT_PART
    AT_HOUR
    AT_MINUTE
    AT_HOUR_MINUTE
    AT_SECOND
    AT_MERIDIEM
    AT_UTC
    AT_NOT_IN_SPORT
    SLOTS
    NO_SLOT = -1

cdef enum:
    UNSET = -0x7FFFFFFF
    CASINGS = 3
    FILTER_WORDS = 1024

cdef struct Node:
    int32_t op
    int32_t mask  # Where its bits are: the kinds of piece with which the rest can begin.
    int32_t next
    int32_t slot
    int32_t a
    int32_t b
    int32_t c

cdef struct Reading:
    int32_t symbol
    int32_t value

cdef struct Form:
    int32_t kind
    int32_t readings  # Where they start. They end at NO_SYMBOL.

cdef struct Entry:
    int32_t is_word
    int32_t is_prefix
    int32_t is_anchor
    int32_t parts  # For a closed compound, where its parts' entries start. They end at 0.
    Form forms[CASINGS]

cdef struct Ending:
    uint64_t letters
    uint64_t mask
    int32_t role
    int32_t shortest

cdef struct Tables:
    void* words  # HashTables, borrowed: from a word's key to its entry,
    void* roles  # and from a token's hash to its roles.
    const Entry* entries
    const Reading* readings
    const int32_t* parts
    const Node* nodes
    const int32_t* branches
    const uint8_t* masks
    int32_t root
    const Ending* endings
    int ending_count
    uint32_t decimal_mark
    bint either_mark
    bint verb_last
    # Bloom filters of tokens' hashes.
    uint64_t anchors[FILTER_WORDS]
    uint64_t hints[FILTER_WORDS]


cdef inline uint64_t filter_bits(uint64_t token_hash) noexcept:
    return 1ULL << (token_hash & 63) | 1ULL << (token_hash >> 6 & 63)


cdef inline size_t filter_word(uint64_t token_hash) noexcept:
    return token_hash >> 54


cdef inline uint32_t roles_of(const Tables* tables, uint64_t token_hash) noexcept:
    return lookup(<HashTable>tables.roles, token_hash)
