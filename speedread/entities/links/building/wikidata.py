"""A table of things from a Wikidata dump.

A class may come after its instances, so the items wait in a file until the whole dump is read.
"""

from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import orjson

from speedread.entities.links import THINGS, read_table
from speedread.entities.links._table import Table
from speedread.entities.links._things import Category
from speedread.entities.links.building.descriptions import Describer
from speedread.entities.links.building.dump import Item
from speedread.entities.links.building.hints import read_hints
from speedread.entities.links.building.proofs import Judge
from speedread.entities.links.building.things import Name, Thing
from speedread.entities.links.building.writer import Writer
from speedread.errors import InputError

_HUMAN = 5
# Country, city, human settlement and administrative area. Wikidata counts these as organisations.
_AREAS = (6256, 515, 486972, 56061)
# Organization, business, company, enterprise, public company, brand, periodical and website.
_BODIES = (43229, 4830453, 783794, 6881511, 891723, 431289, 1002697, 35127)
# Geographic entity, geographical feature, geographic location and built structure.
_FEATURES = (27096213, 618123, 2221906, 811979)


def build_table(items: Iterable[Item], path: Path, least_sitelinks: int) -> int:
    """Write the table, and return how many things it holds."""
    with TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as name:
        folder, sorter = Path(name), _Sorter()
        with (folder / "items").open("w+b") as waiting:
            for item in items:
                sorter.learn(item)
                if item.sitelinks >= least_sitelinks and (item.names or item.title):
                    waiting.write(orjson.dumps(tuple(item), option=orjson.OPT_APPEND_NEWLINE))
            waiting.seek(0)
            writer = Writer(folder, sorter.table.countries)
            for thing, names in sorter.things(Item(*orjson.loads(line)) for line in waiting):
                writer.add(thing, names)
        if not writer.count:
            raise InputError(
                "the dump has no person, organisation or place with a name and at least "
                f"{least_sitelinks} sitelinks"
            )
        card = {"source": "Wikidata (CC0-1.0)", "least_sitelinks": least_sitelinks}
        writer.write(path, card | {"things": writer.count}, {})
    return writer.count


class _Sorter:
    """Tells what each item is, and joins it to what the bundled tables know."""

    def __init__(self) -> None:
        places, things = read_table(), read_table(THINGS)
        self.table = Table(places)
        self._describer = Describer(self.table)
        self._judge = Judge.from_arrays(self.table, things.arrays)
        hints = read_hints(things.arrays)
        self._hints = {key: hint for hint in hints for key in (hint.item, hint.title) if key}
        self._hints_by_cik = {hint.cik: hint for hint in hints if hint.cik}
        numbers = places.arrays["places"][:, 0].tolist()
        self._geonames = set(numbers[1:])
        self._ciks = set(places.arrays["companies"].view("<u4")[4::4].tolist())
        codes = dict(zip(numbers, self.table.countries, strict=False))
        self._countries = {
            int(things.arrays["things"][row, 0]): codes[number]
            for number, row in things.arrays["places"].tolist()
            if number in codes
        }
        self._subclasses = array("I")  # Pairs of a class and its parent.

    def learn(self, item: Item) -> None:
        for parent in item.parents:
            self._subclasses.extend((item.number, parent))
        if item.country_code:
            self._countries[item.number] = item.country_code

    def things(self, items: Iterable[Item]) -> Iterator[tuple[Thing, list[Name]]]:
        areas, bodies, features = map(self._descendants, (_AREAS, _BODIES, _FEATURES))
        for item in items:
            is_area = not areas.isdisjoint(item.classes)
            category: Category | None
            if _HUMAN in item.classes:
                category = Category.HUMAN
            elif item.parents and item.number not in self._hints:
                continue
            elif not is_area and (item.has_headquarters or not bodies.isdisjoint(item.classes)):
                category = Category.BODY
            elif is_area or not features.isdisjoint(item.classes):
                category = Category.FEATURE
            else:
                category = self._guess(item)
            if category:
                yield self._thing(item, category, is_area)

    def _guess(self, item: Item) -> Category | None:
        """The category of an item whose classes the dump does not explain."""
        category = self._describer.category(item.description)
        if category in (Category.BODY, Category.FEATURE):
            return category
        if item.has_coordinates:
            return Category.FEATURE
        return Category.BODY if self._hints.keys() & {item.number, item.title} else None

    def _thing(self, item: Item, category: Category, is_area: bool) -> tuple[Thing, list[Name]]:
        name, *aliases = item.names or [item.title]
        thing = Thing(category, name, item.title, item.number, aliases, fame=item.sitelinks)
        thing.is_past = item.is_past
        thing.fields = self._describer.fields(item.description)
        codes = (self._countries[each] for each in item.countries if each in self._countries)
        thing.country = next(codes, "") or self._describer.country(item.description)
        if category == Category.FEATURE:
            thing.geonames = next((each for each in item.geonames if each in self._geonames), 0)
            if thing.geonames:
                return thing, []
        thing.cik = next((each for each in item.ciks if each in self._ciks), 0)
        written = []
        hint = self._hints.get(item.number) or self._hints.get(item.title)
        if hint := hint or self._hints_by_cik.get(thing.cik):
            thing.cik, written = hint.cik or thing.cik, hint.names
            thing.country, thing.fields = hint.country or thing.country, hint.fields | thing.fields
        names = self._judge.names(thing)
        # GeoNames may have the same town under another number, and then its id stands.
        return thing, written + [
            each for each in names if not (is_area and self.table.places_named(each.text))
        ]

    def _descendants(self, roots: tuple[int, ...]) -> set[int]:
        children, parents = np.frombuffer(self._subclasses, np.uint32).reshape(-1, 2).T
        found = new = np.array(roots, np.uint32)
        while len(new := np.setdiff1d(children[np.isin(parents, new)], found)):
            found = np.concatenate((found, new))
        return set(found.tolist())
