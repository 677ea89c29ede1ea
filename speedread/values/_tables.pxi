# A language's words and patterns, as lexicon.py and grammar.py lay them out.

cpdef enum Op:
    WORD_OF  # Takes a piece that the node's mask admits.
    DIGITS  # Takes a run of digits between two bounds.
    NUMBER  # Takes a whole number, however it is written.
    CHECK  # Asks for the next piece's flags, and takes nothing.
    SET
    EITHER
    CHOOSE  # As EITHER, with a table of the branches that the next two pieces allow.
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
    DIGITS_KIND  # For one digit. The next are for two, three, four and more.
    OTHER_KIND = 6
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
    ROLE_BITS = 9
    FILTER_WORDS = 1024

# The tables are small, since the tagger drives them out of the processor's cache between articles.
cdef struct Node:
    int16_t op
    int16_t mask  # Where its bits are: the kinds of piece with which the rest can begin.
    int16_t next
    int16_t slot
    int16_t a
    int16_t b

cdef struct Reading:
    int32_t symbol
    int32_t value

cdef struct Form:
    int16_t kind
    int16_t readings  # Where they start. They end at NO_SYMBOL.

cpdef enum Use:
    IS_WORD = 1
    IS_PREFIX = 2
    IS_ANCHOR = 4

cdef struct Entry:
    int16_t uses
    int16_t parts  # For a closed compound, where its parts' entries start. They end at 0.
    Form forms[CASINGS]

cdef struct Ending:
    uint64_t letters
    uint64_t mask
    int32_t role
    int32_t shortest

# A hash table with a key's upper half and its value in one word, so that a look-up reads one line.
cdef struct Index:
    const uint64_t* slots
    uint64_t mask

cdef struct Tables:
    Index words  # From a word's key to its entry.
    Index hints  # From a token's hash to the unit that it speaks for.
    const uint32_t* roles  # As an Index, with ROLE_BITS for the value.
    uint64_t role_mask
    const Entry* entries
    const Reading* readings
    const int16_t* parts
    const Node* nodes
    const int16_t* branches
    const uint8_t* masks
    const uint64_t* choices
    int32_t root
    const Ending* endings
    int ending_count
    uint32_t decimal_mark
    bint either_mark
    bint verb_last
    # Bloom filters of tokens' hashes.
    uint64_t anchors[FILTER_WORDS]
    uint64_t hinting[FILTER_WORDS]


cdef inline uint32_t look_up(const Index* index, uint64_t key) noexcept:
    """The value under a key, or 0."""
    cdef uint64_t slot = key & index.mask
    while index.slots[slot] and (index.slots[slot] ^ key) >> 32:
        slot = (slot + 1) & index.mask
    return <uint32_t>index.slots[slot]


cdef uint64_t slots_for(uint64_t count) noexcept:
    cdef uint64_t slots = 16
    while 2 * slots <= 3 * count:
        slots *= 2
    return slots


cdef bytes build_index(dict values, Index* index):
    """The index borrows the bytes that this returns."""
    cdef uint64_t key, slot, mask = slots_for(len(values)) - 1
    cdef bytes memory = bytes(8 * (mask + 1))
    cdef uint64_t* slots = <uint64_t*><char*>memory
    cdef uint32_t value
    for key, value in values.items():
        slot = key & mask
        while slots[slot]:
            slot = (slot + 1) & mask
        slots[slot] = key >> 32 << 32 | value
    index.slots, index.mask = slots, mask
    return memory


cdef inline void add_to_filter(uint64_t* words, uint64_t key) noexcept:
    words[key >> 54] |= 1ULL << (key & 63) | 1ULL << (key >> 6 & 63)


cdef inline bint may_hold(const uint64_t* words, uint64_t key) noexcept:
    cdef uint64_t word = words[key >> 54]
    return word >> (key & 63) & word >> (key >> 6 & 63) & 1


cdef inline uint32_t roles_of(const Tables* tables, uint64_t token_hash) noexcept:
    cdef uint64_t slot = token_hash & tables.role_mask
    while tables.roles[slot] and (tables.roles[slot] ^ token_hash >> 32) >> ROLE_BITS:
        slot = (slot + 1) & tables.role_mask
    return tables.roles[slot] & (1 << ROLE_BITS) - 1


cdef bytes build_roles(dict roles, Tables* tables):
    """The tables borrow the bytes that this returns."""
    cdef uint64_t key, slot, mask = slots_for(len(roles)) - 1
    cdef bytes memory = bytes(4 * (mask + 1))
    cdef uint32_t* slots = <uint32_t*><char*>memory
    cdef uint32_t role
    for key, role in roles.items():
        slot = key & mask
        while slots[slot]:
            slot = (slot + 1) & mask
        slots[slot] = key >> 32 + ROLE_BITS << ROLE_BITS | role
        if role & ANCHOR:
            add_to_filter(tables.anchors, key)
    tables.roles, tables.role_mask = slots, mask
    return memory
