# cython: boundscheck=False, wraparound=False, cdivision=True
"""The table of places and companies, read where it is mapped. docs/linking.md has its layout."""

cimport cython

import numpy as np

from speedread.entities._spelling import name_key

LANGUAGES = ("en", "de", "es", "it", "nl", "fr", "pt")
PLACE = np.dtype([("geonames", "<u4"), ("latitude", "<i4"), ("longitude", "<i4"), ("details", "<u4")])
COMPANY = np.dtype([("cik", "<u4"), ("exchange", "u1"), ("ticker", "S11")])


def name_hash(Space space, uint64_t key):
    return index_key(space, key)


def pack_meaning(uint32_t row, uint32_t grade, uint32_t flags):
    return row | grade << 20 | flags << 24


def pack_details(uint32_t country, uint32_t state, Rank rank, double log_population):
    if country >= MAX_COUNTRIES or state >= MAX_STATES:
        raise ValueError("the table has no room for so many countries or states")
    return country | state << 8 | <uint32_t>rank << 21 | <uint32_t>(20 * log_population + 0.5) << 24


@cython.final
cdef class Table:
    def __cinit__(self, model):
        self.arrays = model.arrays
        self.places = <const Place*>start_of(model.arrays["places"])
        self.companies = <const Company*>start_of(model.arrays["companies"])
        self.company_rows = len(model.arrays["companies"]) // sizeof(Company)
        self.index = index_of(model.arrays)
        self.state_rows = model.settings["state_rows"]
        self.countries = model.settings["countries"]
        self.exchanges = model.settings["exchanges"]
        for bit, language in enumerate(LANGUAGES):
            self.homes[bit] = self.countries.index(model.settings["homes"].get(language, ""))
            for country in model.settings["spoken"][language]:
                self.spoken[self.countries.index(country)] |= 1 << bit

    def country_named(self, str name not None):
        return self.countries[country_named(self, name_key(name))]

    def places_named(self, str name not None):
        cdef Entries entries = look_up(self, PLACE_NAME, name_key(name))
        cdef const Entry* entry
        cdef const Place* place
        found = []
        for entry in entries.first[:entries.stop - entries.first]:
            place = self.places + row_of(entry)
            found.append((
                place.geonames, Rank(rank_of(place)), size_of(place), Fit(grade_of(entry)),
                self.countries[country_of(place)], self.places[state_of(place)].geonames,
            ))
        return found

    def company_named(self, str name not None):
        cdef Entries entries = look_up(self, COMPANY_NAME, name_key(name))
        if is_empty(entries):
            return None
        return self.companies[row_of(entries.first)].cik, Need(grade_of(entries.first))
