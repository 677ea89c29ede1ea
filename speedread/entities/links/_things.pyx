# cython: boundscheck=False, wraparound=False
"""A table of people, organisations and features, read where it is mapped."""

cimport cython

import numpy as np

FORMAT_VERSION = 1
ENGINE = "things"
MOST_ROWS = (1 << 26) - 1


def pack_name(uint32_t row, Usage usage, Proof proof):
    return row << 6 | <uint32_t>usage << 4 | <uint32_t>proof


def pack_thing(uint32_t fields, Category category, uint32_t country, uint32_t fame, bint listed):
    fame = min(fame, <uint32_t>127)
    return fields | <uint32_t>category << 14 | country << 16 | fame << 24 | <uint32_t>listed << 31


def thing_hash(Category category, uint64_t key):
    return index_key(space_of(category), key)


cdef uint32_t twin_of(Twins twins, uint32_t number) noexcept:
    """The row of the thing that has a number, or 0."""
    cdef const Twin* first = twins.items
    cdef Py_ssize_t half, count = twins.count
    while count > 1:
        half = count // 2
        first += half * (first[half].number <= number)
        count -= half
    return first.row if count and first.number == number else 0


cdef check(arrays):
    """The compiled code trusts every offset in a table, and tables come from users."""
    for name, width in (("things", 3), ("entries", 2), ("places", 2), ("companies", 2)):
        if arrays[name].dtype != "<u4" or arrays[name].shape[1:] != (width,):
            raise ValueError(f"{name!r} has the wrong type or shape")
    rows, buckets = len(arrays["things"]) - 1, arrays["buckets"]
    if buckets.dtype != "<u4" or buckets.ndim != 1 or len(buckets) < 3 or rows < 1:
        raise ValueError("it has no index")
    if (len(buckets) - 1).bit_count() != 1:
        raise ValueError("its index has the wrong size")
    for offsets, end in ((buckets, "entries"), (arrays["things"][:, 1], "titles")):
        if np.any(offsets[1:] < offsets[:len(offsets) - 1]) or offsets.max() > len(arrays[end]):
            raise ValueError(f"an offset lies outside {end!r}")
    for name, shift in (("entries", 6), ("places", 0), ("companies", 0)):
        if arrays[name][:, 1].max(initial=0) >> shift >= rows:
            raise ValueError(f"{name!r} names a row that does not exist")


@cython.final
cdef class Things:
    def __cinit__(self, model, list countries):
        arrays = self.arrays = model.arrays
        check(arrays)
        self.rows = <const Thing*>start_of(arrays["things"])
        self.titles = <const char*>start_of(arrays["titles"])
        self.index = index_of(arrays)
        self.places = Twins(<const Twin*>start_of(arrays["places"]), len(arrays["places"]))
        self.companies = Twins(<const Twin*>start_of(arrays["companies"]), len(arrays["companies"]))
        rows = {code: row for row, code in enumerate(countries)}
        for i, code in enumerate(model.settings["countries"][:MAX_COUNTRIES]):
            self.countries[i] = rows.get(code, 0)
