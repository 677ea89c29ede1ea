cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from speedread.entities.links._index cimport *
from speedread.entities.links._table cimport MAX_COUNTRIES

# Users store these tables, so no number in this file may change.

cpdef enum Category:
    HUMAN = 1
    BODY  # An organisation.
    FEATURE  # A place that the table of places lacks: a sea, a region, a building.

# What an article must show, besides the name, for a thing to be meant. The laxest comes first.
cpdef enum Proof:
    NAME_ALONE
    NO_OBJECTION  # No other occupation stands beside the name.
    COUNTRY_OR_FIELD
    ITS_COUNTRY
    ITS_FIELD
    COUNTRY_AND_FIELD
    HOME  # The article is mainly about its country.

# How sure it is that a thing goes by a name.
cpdef enum Usage:
    ALIAS
    MAIN_NAME
    IN_THE_NEWS


cdef packed struct Thing:
    uint32_t item  # Its number at Wikidata, or 0.
    uint32_t title  # Where its title begins. It ends where the next thing's begins.
    uint32_t details


# The number that GeoNames or the SEC has for a thing.
cdef packed struct Twin:
    uint32_t number
    uint32_t row


cdef struct Twins:
    const Twin* items  # Sorted by number.
    Py_ssize_t count


@cython.final
cdef class Things:
    cdef object arrays
    cdef const Thing* rows
    cdef const char* titles
    cdef Index index
    cdef Twins places
    cdef Twins companies
    cdef uint8_t countries[MAX_COUNTRIES]  # Each one's row in the table of places.


cdef uint32_t twin_of(Twins twins, uint32_t number) noexcept


cdef inline int space_of(Category category) noexcept:
    """Models often take a body for its building, so their names share a space."""
    return HUMAN if category == HUMAN else BODY


cdef inline uint32_t thing_of(const Entry* entry) noexcept:
    return entry.meaning >> 6


cdef inline Usage usage_of(const Entry* entry) noexcept:
    return <Usage>(entry.meaning >> 4 & 3)


cdef inline Proof proof_of(const Entry* entry) noexcept:
    return <Proof>(entry.meaning & 15)


cdef inline uint32_t fields_of(const Thing* thing) noexcept:
    return thing.details & 0x3FFF


cdef inline Category category_of(const Thing* thing) noexcept:
    return <Category>(thing.details >> 14 & 3)


cdef inline uint32_t home_of(Things things, const Thing* thing) noexcept:
    return things.countries[thing.details >> 16 & 0xFF]


cdef inline uint32_t fame_of(const Thing* thing) noexcept:
    """The number of its sitelinks, or an estimate, up to 127."""
    return thing.details >> 24 & 0x7F


cdef inline bint is_listed(const Thing* thing) noexcept:
    return thing.details >> 31
