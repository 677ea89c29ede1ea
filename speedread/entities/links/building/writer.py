"""Writes a table of things. It works through files, so memory does not grow with the table."""

from array import array
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speedread.entities._spelling import name_key
from speedread.entities.links._things import (
    ENGINE,
    FORMAT_VERSION,
    MOST_ROWS,
    pack_name,
    pack_thing,
    thing_hash,
)
from speedread.entities.links.building.things import Name, Thing
from speedread.errors import InputError
from speedread.modelfile import Model, write_model

_PART_BITS = 8  # The names are sorted in so many parts, by the top bits of their hashes.
_NAMES_HELD = 200_000
_NAMES_A_BUCKET = 4
_MOST_MEANINGS = 24


class Writer:
    """Takes things one by one. `folder` is for its temporary files."""

    def __init__(self, folder: Path, countries: list[str]) -> None:
        self.count = 0
        self._folder = folder
        self._countries = {code: number for number, code in enumerate(countries)}
        self._rows = array("I", [0, 0, 0])  # Row 0 is nothing.
        self._titles = bytearray()
        self._title_bytes = 0
        self._names = array("Q")
        self._name_count = 0
        self._places: dict[int, int] = {}
        self._companies: dict[int, int] = {}

    def add(self, thing: Thing, names: Iterable[Name]) -> None:
        """Add a thing, unless nothing leads to it. A repeated name keeps its first meaning."""
        meanings: dict[int, Name] = {}
        for name in names:
            meanings.setdefault(name_key(name.text), name)
        meanings.pop(0, None)
        if not (meanings or thing.cik or thing.geonames):
            return
        if self.count + 1 == MOST_ROWS:
            raise InputError(f"a table holds {MOST_ROWS:,} things at most: ask for more sitelinks")
        row = self.count = self.count + 1
        is_listed = bool(thing.cik) and self._companies.setdefault(thing.cik, row) == row
        if thing.geonames:
            self._places.setdefault(thing.geonames, row)
        country = self._countries.get(thing.country, 0)
        details = pack_thing(thing.fields, thing.category, country, thing.fame, is_listed)
        self._rows.extend((thing.item, self._title_bytes, details))
        title = thing.title.encode(errors="replace")
        self._titles += title
        self._title_bytes += len(title)
        for key, name in meanings.items():
            rank = (~name.usage & 3) << 16 | ~min(thing.fame, 0xFFFF) & 0xFFFF
            meaning = pack_name(row, name.usage, name.proof)
            self._names.extend((thing_hash(thing.category, key), rank << 32 | meaning))
        if len(self._names) > 2 * _NAMES_HELD or len(self._rows) > 3 * _NAMES_HELD:
            self._spill()

    def write(
        self, path: Path, card: Mapping[str, Any], extras: Mapping[str, NDArray[Any]]
    ) -> None:
        self._rows.extend((0, self._title_bytes, 0))  # It ends the last title.
        self._spill()
        self._sort_names()
        arrays = {
            "things": self._mapped("things", "<u4").reshape(-1, 3),
            "titles": self._mapped("titles", "u1"),
            "buckets": self._mapped("buckets", "<u4"),
            "entries": self._mapped("entries", "<u4").reshape(-1, 2),
            "places": np.array(sorted(self._places.items()), "<u4").reshape(-1, 2),
            "companies": np.array(sorted(self._companies.items()), "<u4").reshape(-1, 2),
            **extras,
        }
        settings = {"format": FORMAT_VERSION, "countries": list(self._countries)}
        write_model(Model("things", ENGINE, "mul", (), arrays, settings, card), path)

    def _append(self, name: str, content: NDArray[Any]) -> None:
        with (self._folder / name).open("ab") as file:
            file.write(content.tobytes())

    def _mapped(self, name: str, dtype: str) -> NDArray[Any]:
        path = self._folder / name
        return np.memmap(path, dtype, "r") if path.stat().st_size else np.zeros(0, dtype)

    def _spill(self) -> None:
        names = np.array(self._names, np.uint64).reshape(-1, 2)
        names = names[np.argsort(names[:, 0], kind="stable")]
        starts = np.searchsorted(names[:, 0] >> (64 - _PART_BITS), np.arange(1, 2**_PART_BITS))
        for part, some in enumerate(np.split(names, starts)):
            self._append(f"names-{part}", some)
        self._append("things", np.array(self._rows, "<u4"))
        self._append("titles", np.array(self._titles, "u1"))
        self._name_count += len(names)
        del self._names[:], self._rows[:], self._titles[:]

    def _sort_names(self) -> None:
        """Write the entries by hash, the likeliest meaning first, and where each bucket begins."""
        bits = max((self._name_count // _NAMES_A_BUCKET).bit_length(), _PART_BITS)
        buckets_a_part, written = 1 << bits - _PART_BITS, 0
        for part in range(2**_PART_BITS):
            names = np.fromfile(self._folder / f"names-{part}", np.uint64).reshape(-1, 2)
            names = names[np.lexsort((names[:, 1], names[:, 0]))]
            places = np.arange(len(names)) - np.searchsorted(names[:, 0], names[:, 0])
            names = names[places < _MOST_MEANINGS]
            buckets = np.arange(buckets_a_part, dtype=np.uint64) + part * buckets_a_part
            starts = written + np.searchsorted(names[:, 0] >> (64 - bits), buckets)
            self._append("buckets", starts.astype("<u4"))
            self._append("entries", names.astype("<u4"))
            written += len(names)
        self._append("buckets", np.array([written], "<u4"))
