# cython: boundscheck=False, wraparound=False, cdivision=True
"""The table of places and companies, read where it is mapped. docs/linking.md has its layout."""

cimport cython
from cpython.unicode cimport PyUnicode_DecodeASCII, PyUnicode_FromString
from libc.string cimport memcpy

import re

import numpy as np
import orjson

LANGUAGES = ("en", "de", "es", "it", "nl")
PLACE = np.dtype([("geonames", "<u4"), ("latitude", "<i4"), ("longitude", "<i4"), ("details", "<u4")])
COMPANY = np.dtype([("cik", "<u4"), ("exchange", "u1"), ("ticker", "S11")])
KNOWN_ID = re.compile(r"(geonames|cik):([0-9]{1,10})")

cdef enum:
    CIK_DIGITS = 10


def name_hash(Space space, uint64_t key):
    return index_key(space, key)


def pack_meaning(uint32_t row, uint32_t grade, uint32_t flags):
    return row | grade << 20 | flags << 24


def pack_details(uint32_t country, uint32_t state, Rank rank, double log_population):
    if country >= MAX_COUNTRIES or state >= MAX_STATES:
        raise ValueError("the table has no room for so many countries or states")
    return country | state << 8 | <uint32_t>rank << 21 | <uint32_t>(20 * log_population + 0.5) << 24


cdef const void* start_of(array) except NULL:
    cdef const uint8_t[::1] content = array.view(np.uint8).ravel()
    return &content[0]


cdef str numbered(const char* prefix, Py_ssize_t length, uint32_t number, int digits):
    cdef char text[24]
    cdef Py_ssize_t first = 24
    while number or first > 24 - digits:
        first -= 1
        text[first] = c"0" + number % 10
        number //= 10
    memcpy(text + first - length, prefix, length)
    return PyUnicode_DecodeASCII(text + first - length, 24 - first + length, NULL)


cdef bytes encoded(dict known):
    # A copy, because orjson's result holds on to a far larger buffer.
    cdef bytes roomy = orjson.dumps(known)
    return (<const char*>roomy)[:len(roomy)]


@cython.final
cdef class Table:
    def __cinit__(self, model):
        self.arrays = model.arrays
        self.places = <const Place*>start_of(model.arrays["places"])
        self.companies = <const Company*>start_of(model.arrays["companies"])
        self.entries = <const Entry*>start_of(model.arrays["entries"])
        self.buckets = <const uint32_t*>start_of(model.arrays["buckets"])
        self.bucket_shift = 65 - len(model.arrays["buckets"]).bit_length()
        self.state_rows = model.settings["state_rows"]
        self.countries = model.settings["countries"]
        self.exchanges = model.settings["exchanges"]
        self.recent = [None] * RECENT_PLACES
        self.described_companies = {}
        for bit, language in enumerate(LANGUAGES):
            for country in model.settings["spoken"][language]:
                self.spoken[self.countries.index(country)] |= 1 << bit

    cdef str place_id(self, uint32_t row, dict facts):
        """A place's id, under which its facts are noted."""
        cdef const Place* place = self.places + row
        cdef uint32_t slot = row % RECENT_PLACES
        cdef tuple described = self.recent[slot]
        if described is None or self.recent_rows[slot] != row:
            known = {"latitude": place.latitude / 1e5, "longitude": place.longitude / 1e5}
            if country_of(place):
                known["country"] = self.countries[country_of(place)]
            described = numbered(b"geonames:", 9, place.geonames, 1), encoded(known)
            self.recent[slot] = described
            self.recent_rows[slot] = row
        facts[described[0]] = described[1]
        return described[0]

    cdef str company_id(self, uint32_t row, dict facts):
        """A company's id, under which its facts are noted."""
        cdef const Company* company = self.companies + row
        cdef tuple described = self.described_companies.get(row)
        if described is None:
            ticker = PyUnicode_FromString(&company.ticker[0])
            known = {"ticker": ticker, "exchange": self.exchanges[company.exchange]}
            described = numbered(b"cik:", 4, company.cik, CIK_DIGITS), encoded(known)
            self.described_companies[row] = described
        facts[described[0]] = described[1]
        return described[0]

    def facts_of(self, str id not None):
        cdef dict facts = {}
        if known := KNOWN_ID.fullmatch(id):
            is_place = known[1] == "geonames"
            rows = self.arrays["places" if is_place else "companies"].view("<u4").reshape(-1, 4)
            for row in np.flatnonzero(rows[1:, 0] == int(known[2])) + 1:
                return facts[self.place_id(row, facts) if is_place else self.company_id(row, facts)]
        return b"{}"
