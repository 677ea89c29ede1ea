cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from speedread.text._tokens cimport hash_step


cdef extern from *:
    """
    #ifdef __GNUC__
    #define prefetch_table(address) __builtin_prefetch(address)
    #else
    #define prefetch_table(address) ((void)0)
    #endif
    """
    void prefetch "prefetch_table"(const void* address) noexcept

# The kinds of name in the index.
cpdef enum Space:
    PLACE_NAME = 1
    STATE_ABBREVIATION
    DEMONYM
    COMPANY_NAME
    TICKER

cpdef enum Rank:
    CONTINENT
    COUNTRY
    STATE
    COUNTY
    TOWN
    CAPITAL

# How well a name fits a place.
cpdef enum Fit:
    FAMOUS_NAME  # "Gaza" for the Gaza Strip, however large the province of Mozambique.
    OWN_NAME
    OTHER_NAME
    PART_OF_NAME  # "Lamar" for Lamar County
    ONLY_QUALIFIED  # "White House" is the town only in "White House, Tenn."

# What an article must show, besides the name, for a company to be meant.
cpdef enum Need:
    NOTHING
    BUSINESS_WORD
    AVIATION_WORD
    LEGAL_SUFFIX
    ITS_TICKER

cpdef enum Trait:
    IS_LEGAL_NAME = 1  # The name is the company's own, less its legal suffix.
    IS_FOREIGN = 2  # Its suffix is not an American one.
    IS_WORD = 4  # In capitals, the name is more likely some acronym.

cdef enum:
    MAX_STATES = 1 << 13
    MAX_COUNTRIES = 1 << 8
    RECENT_PLACES = 1 << 12


# The countries come first among the places, then the continents and states. Place 0 is nowhere.
cdef packed struct Place:
    uint32_t geonames
    int32_t latitude  # In 100,000ths of a degree.
    int32_t longitude
    uint32_t details


cdef packed struct Company:
    uint32_t cik
    uint8_t exchange
    char ticker[11]


# One meaning of a name. Those of one name are neighbours.
cdef packed struct Entry:
    uint32_t check
    uint32_t meaning


cdef struct Entries:
    const Entry* first
    const Entry* stop


@cython.final
cdef class Table:
    cdef object arrays
    cdef const Place* places
    cdef const Company* companies
    cdef const Entry* entries
    cdef const uint32_t* buckets
    cdef int bucket_shift
    cdef Py_ssize_t state_rows
    cdef list countries
    cdef list exchanges
    cdef uint8_t spoken[MAX_COUNTRIES]  # A bit for each of our languages that a country speaks.
    # The ids and facts of places met lately, each in the slot that its row's low bits choose.
    cdef uint32_t recent_rows[RECENT_PLACES]
    cdef list recent
    cdef dict described_companies  # By row. There are few enough to keep them all.

    cdef str place_id(self, uint32_t row, dict facts)
    cdef str company_id(self, uint32_t row, dict facts)


cdef inline uint64_t index_key(Space space, uint64_t key) noexcept:
    return hash_step(hash_step(space, key), 0)


cdef inline const uint32_t* fetch_bucket(Table table, Space space, uint64_t key) noexcept:
    """Start to load a name's bucket, without waiting for it."""
    cdef const uint32_t* bucket = table.buckets + (index_key(space, key) >> table.bucket_shift)
    prefetch(bucket)
    return bucket


cdef inline Entries look_up(Table table, Space space, uint64_t key) noexcept:
    key = index_key(space, key)
    cdef const uint32_t* bucket = table.buckets + (key >> table.bucket_shift)
    cdef const Entry* first = table.entries + bucket[0]
    cdef const Entry* end = table.entries + bucket[1]
    while first < end and first.check != <uint32_t>key:
        first += 1
    cdef const Entry* stop = first
    while stop < end and stop.check == <uint32_t>key:
        stop += 1
    return Entries(first, stop)


cdef inline bint is_empty(Entries entries) noexcept:
    return entries.first == entries.stop


cdef inline uint32_t row_of(const Entry* entry) noexcept:
    return entry.meaning & 0xFFFFF


cdef inline uint32_t grade_of(const Entry* entry) noexcept:
    """A place's `Fit`, or a company's `Need`."""
    return entry.meaning >> 20 & 15


cdef inline uint32_t flags_of(const Entry* entry) noexcept:
    """The languages in which a place has the name, or a company's traits."""
    return entry.meaning >> 24


cdef inline uint32_t country_of(const Place* place) noexcept:
    return place.details & 0xFF


cdef inline uint32_t state_of(const Place* place) noexcept:
    return place.details >> 8 & 0x1FFF


cdef inline Rank rank_of(const Place* place) noexcept:
    return <Rank>(place.details >> 21 & 7)


cdef inline float size_of(const Place* place) noexcept:
    """The population's logarithm to base 10."""
    return (place.details >> 24) * 0.05
