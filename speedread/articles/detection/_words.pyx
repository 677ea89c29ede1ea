# cython: boundscheck=False, wraparound=False
"""What the words of a text say of its language, summed from a table of common words.

A word has a cost in each language: the logarithm of how much rarer it is there than where it is
commonest. A text is in the language where it costs least, if that is little enough.
recipes/languages makes the table, and benchmarks/detection.py scores the limits below.
"""

cimport cython
from cpython.unicode cimport (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISSPACE,
    Py_UNICODE_TOLOWER,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
)
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from speedread.articles.languages import language_code

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept

cdef enum:
    # The table's columns: the languages with a model, their near relatives, and all others in one.
    NAMED = 7
    LANES = 12
    OTHER = LANES - 1
    # These count characters.
    GLANCE = 40
    LONG_LOOK = 224
    OPENING = 160
    LONG_OPENING = 1200
    SHORTEST_JUDGED = 120
    LONGEST_WORD = 24
    # These are costs, which count sixteenths of a natural logarithm.
    NAT = 16
    EARLY_LEAD = 6 * NAT
    HEADLINE_LEAD = 2 * NAT
    USUAL_WORD = 18
    ODD_WORD = 2 * NAT
    ALARMING_LEAD = 16 * NAT
    # These count words, and parts of a text.
    HEADLINE_WORDS = 12
    BATCH = 64
    PARTS = 4
    SOFT_HYPHEN = 0xAD

UNITS_IN_A_NAT = NAT

cdef struct Slot:
    uint32_t key  # 0 in an empty slot, whose costs are those of an unknown word.
    uint8_t costs[LANES]

cdef struct Batch:
    uint64_t hashes[BATCH]
    bint capitals[BATCH]
    int count

cdef struct Tally:
    int plain[LANES]  # The cost of the words that have no capital.
    int capitalised[LANES]
    int plain_words
    int capitalised_words
    int digits

cdef uint8_t[256] LOWER_LATIN, JOINS
for code in range(256):
    LOWER_LATIN[code] = ord(chr(code).lower()) if chr(code).isalpha() else 0
    JOINS[code] = chr(code).isalnum() or chr(code) in "-_@#/\\=&%.<{"


cdef inline uint32_t lower_letter(uint32_t c) noexcept:
    """The letter in lower case, or 0 if it is none. A combining accent stays in its word."""
    if c < 256:
        return LOWER_LATIN[c]
    if Py_UNICODE_ISALPHA(c) and c != 0x2BC or 0x300 <= c < 0x370:
        return Py_UNICODE_TOLOWER(c)
    return 0


cdef inline uint64_t hash_step(uint64_t state, uint32_t letter) noexcept:
    return (state << 7 | state >> 57) + letter


cdef inline uint64_t mixed(uint64_t state) noexcept:
    """The upper half is a word's key, which is never 0. The lower half picks its slot."""
    state = (state ^ state >> 29) * 0x9E3779B97F4A7C15ULL
    return (state ^ state >> 32) * 0x9E3779B97F4A7C15ULL | 1ULL << 32


def word_hash(str word not None):
    cdef uint64_t state = 0
    cdef Py_UCS4 c
    for c in word:
        state = hash_step(state, lower_letter(c))
    return mixed(state)


cdef Py_ssize_t first_visible(str text) noexcept:
    cdef Py_ssize_t i = 0
    while i < PyUnicode_GET_LENGTH(text) and Py_UNICODE_ISSPACE(text[i]):
        i += 1
    return i


cdef inline int cost(const Tally* tally, int lane) noexcept:
    """A word with a capital may be a name from anywhere, and counts half."""
    return tally.plain[lane] + tally.capitalised[lane] // 2


cdef int clear_leader(const Tally* tally, int lead, int slack) noexcept:
    """The named language that leads all others by so much and fits the words, or else OTHER."""
    cdef int lane, best = 0
    for lane in range(NAMED):
        if cost(tally, lane) < cost(tally, best):
            best = lane
    for lane in range(LANES):
        if lane != best and cost(tally, lane) < cost(tally, best) + lead:
            return OTHER
    return best if tally.plain[best] <= USUAL_WORD * tally.plain_words + slack else OTHER


cdef inline int least(const int* costs, int lanes) noexcept:
    cdef int lane, lowest = costs[0]
    for lane in range(lanes):
        lowest = min(lowest, costs[lane])
    return lowest


cdef inline bint reads_as(const Tally* tally, int lane) noexcept:
    return tally.plain_words > 3 and tally.plain[lane] == least(tally.plain, LANES)


cdef inline bint is_prose(const Tally* tally) noexcept:
    """The small words of a table are abbreviations, and those of a list of names are "de la"."""
    return max(4 * tally.digits, 3 * tally.capitalised_words) <= 4 * tally.plain_words


cdef void add_tally(Tally* whole, const Tally* part) noexcept:
    cdef int lane
    for lane in range(LANES):
        whole.plain[lane] += part.plain[lane]
    whole.plain_words += part.plain_words
    whole.capitalised_words += part.capitalised_words
    whole.digits += part.digits


@cython.final
cdef class WordTable:
    cdef const uint8_t[::1] content
    cdef const Slot* slots
    cdef size_t mask
    cdef tuple languages
    cdef dict lanes

    def __cinit__(self, const uint8_t[::1] content not None, tuple languages not None):
        cdef size_t count = content.shape[0] // sizeof(Slot)
        if len(languages) != LANES or not count or count & (count - 1):
            raise ValueError("the table of words has the wrong shape")
        self.content, self.slots, self.mask = content, <const Slot*>&content[0], count - 1
        if self.slots[self.mask].key:
            raise ValueError("the table of words does not end in an empty slot")
        self.languages = languages
        self.lanes = {language: lane for lane, language in enumerate(languages)}

    def settle(self, str text not None):
        cdef Tally tally
        cdef Py_ssize_t start = first_visible(text)
        memset(&tally, 0, sizeof(Tally))
        self.read(text, start, start + OPENING, &tally)
        cdef int lane = clear_leader(&tally, EARLY_LEAD, -4 * NAT)
        if lane == OTHER:
            self.read(text, start + OPENING, start + LONG_OPENING, &tally)
            lane = clear_leader(
                &tally, HEADLINE_LEAD if tally.plain_words <= HEADLINE_WORDS else NAT // 2, NAT
            )
        return None if lane == OTHER else self.languages[lane]

    def log_odds(self, str text not None):
        cdef Tally tally
        cdef Py_ssize_t start = first_visible(text)
        memset(&tally, 0, sizeof(Tally))
        self.read(text, start, start + LONG_OPENING, &tally)
        cdef list costs = [cost(&tally, lane) / <double>NAT for lane in range(LANES)]
        unnamed = min(costs[NAMED:])
        return {self.languages[lane]: unnamed - costs[lane] for lane in range(NAMED)}

    def other_language(self, str text not None, str expected not None):
        cdef Py_ssize_t length = PyUnicode_GET_LENGTH(text), size = length // PARTS, start, stop
        if length < SHORTEST_JUDGED:
            return None
        cdef int lane = self.lane_of(expected), index
        cdef Tally whole, part
        memset(&whole, 0, sizeof(Tally))
        # Any part in the expected language ends the search, mostly at the first glance.
        for index in range(PARTS):
            start = (index + 2) % PARTS * size
            memset(&part, 0, sizeof(Tally))
            stop = start + min(size, LONG_LOOK)
            while start < stop:
                self.read(text, start, min(start + GLANCE, stop), &part)
                if reads_as(&part, lane):
                    return None
                start += GLANCE
            add_tally(&whole, &part)
        return self.verdict(&whole, lane) if is_prose(&whole) else None

    cdef int lane_of(self, str language) except -1:
        lane = self.lanes.get(language)
        if lane is None:
            lane = self.lanes[language] = self.lanes.get(language_code(language), OTHER)
        return lane

    cdef str verdict(self, const Tally* tally, int expected):
        cdef int other = clear_leader(tally, HEADLINE_LEAD, 0)
        if tally.plain[expected] < max(
            least(tally.plain, LANES) + ALARMING_LEAD, ODD_WORD * tally.plain_words
        ):
            return None
        return None if other == OTHER == expected else self.languages[other]

    cdef void read(self, str text, Py_ssize_t i, Py_ssize_t stop, Tally* tally) noexcept:
        """Add the words that start from i up to stop."""
        cdef Batch batch
        cdef int word
        stop = min(stop, PyUnicode_GET_LENGTH(text))
        while i < stop:
            i = self.gather(text, i, stop, &batch, tally)
            for word in range(batch.count):
                self.add_word(batch.hashes[word], batch.capitals[word], tally)

    cdef inline Py_ssize_t gather(
        self, str text, Py_ssize_t i, Py_ssize_t stop, Batch* batch, Tally* tally
    ) noexcept:
        """Hash words, but for parts of addresses and code, and return how far that went.

        Tagging drives the table out of the cache, so their slots are all sent for at once.
        """
        cdef const void* data = PyUnicode_DATA(text)
        cdef int kind = PyUnicode_KIND(text), count = 0
        cdef Py_ssize_t length = PyUnicode_GET_LENGTH(text), start, limit
        cdef uint32_t before, first, letter
        cdef uint64_t state
        while i < stop and count < BATCH:
            start, first = i, PyUnicode_READ(kind, data, i)
            state = lower_letter(first)
            i += 1
            if not state:
                tally.digits += first - <uint32_t>c"0" < 10
                continue
            batch.capitals[count] = state != first
            # From Thai on, scripts may do without spaces, and are cut into words of a sort.
            limit = min(length, start + (LONGEST_WORD if first < 0xE00 else 3))
            while i < limit:
                letter = lower_letter(PyUnicode_READ(kind, data, i))
                if letter:
                    state = hash_step(state, letter)
                elif PyUnicode_READ(kind, data, i) != SOFT_HYPHEN:
                    i += PyUnicode_READ(kind, data, i) == c" "
                    break
                i += 1
            batch.hashes[count] = state = mixed(state)
            prefetch(self.first_slot(state))
            before = PyUnicode_READ(kind, data, start - 1) if start else 0
            count += before > 255 or not JOINS[before]
        batch.count = count
        return i

    cdef inline const Slot* first_slot(self, uint64_t hashed) noexcept:
        return self.slots + (<uint32_t>hashed >> 8 & self.mask)

    cdef inline void add_word(self, uint64_t hashed, bint capital, Tally* tally) noexcept:
        cdef const Slot* slot = self.first_slot(hashed)
        while slot.key and slot.key != hashed >> 32:
            slot += 1
        tally.capitalised_words += capital
        if capital and not slot.key:
            return
        cdef Slot found = slot[0]
        cdef int* sums = &tally.capitalised[0] if capital else &tally.plain[0]
        cdef int lane
        for lane in range(LANES):
            sums[lane] += found.costs[lane]
        tally.plain_words += not capital
