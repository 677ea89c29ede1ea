cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from speedread.entities.links._index cimport *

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
    WORLD_CITY  # News from anywhere names it without its country.

# How well a name fits a place.
cpdef enum Fit:
    FAMOUS_NAME  # "Gaza" for the Gaza Strip, however large the province of Mozambique.
    OWN_NAME
    OTHER_NAME
    PART_OF_NAME  # "Lamar" for Lamar County
    SELDOM  # "Atlántico" is an ocean, but in Colombian news.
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


@cython.final
cdef class Table:
    cdef object arrays
    cdef const Place* places
    cdef const Company* companies
    cdef Index index
    cdef Py_ssize_t state_rows
    cdef Py_ssize_t company_rows
    cdef readonly list countries
    cdef list exchanges
    cdef uint8_t spoken[MAX_COUNTRIES]  # A bit for each of our languages that a country speaks.
    cdef uint8_t homes[8]  # For each language, the country that its news takes for granted.


cdef inline Entries look_up(Table table, Space space, uint64_t key) noexcept:
    return entries_of(&table.index, space, key)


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


cdef inline uint32_t country_named(Table table, uint64_t key) noexcept:
    """The row of the country that has a name or a nationality, or 0."""
    cdef Entries entries = look_up(table, DEMONYM, key)
    if not is_empty(entries):
        return country_of(table.places + row_of(entries.first))
    entries = look_up(table, PLACE_NAME, key)
    if is_empty(entries) or rank_of(table.places + row_of(entries.first)) != COUNTRY:
        return 0
    return row_of(entries.first)
