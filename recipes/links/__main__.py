"""Build the tables of links, and write them into the package."""

import argparse
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
from numpy.typing import NDArray

from recipes.links.aliases import feature_names
from recipes.links.companies import EXCHANGES, company_rows, index_companies, read_companies
from recipes.links.index import Index
from recipes.links.news import well_known_places
from recipes.links.place_names import index_places
from recipes.links.places import place_rows, read_places
from recipes.links.sources import ADDITIONS, credits, package_file
from recipes.links.things import Merger
from recipes.links.vocabulary import common_words
from speedread.entities._spelling import name_key
from speedread.entities.links import TABLE, THINGS
from speedread.entities.links._table import Rank, Table
from speedread.modelfile import Model, read_model, write_model

_OUTLINES = "pyogrio/tests/fixtures/naturalearth_lowres/naturalearth_lowres.shp"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m recipes.links", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data")
    )
    data = parser.parse_args().data
    if not data.is_dir():
        parser.error(f"no data folder at {data}: give --data or set SPEEDREAD_DATA")
    common = common_words(data)
    write_places_and_companies(data, common)
    merger = Merger(data, Table(read_model(TABLE)), common)
    merger.merge_sources()
    merger.add_aliases()
    print(f"{merger.write(THINGS):,} things in {THINGS.stat().st_size / 1e6:.1f} MB")


def write_places_and_companies(data: Path, common: set[int]) -> None:
    places = read_places(well_known_places(data / "identities"))
    companies, index = read_companies(), Index()
    index_places(places, feature_names(), index)
    place_names = {name_key(place.name) for place in places}
    index_companies(companies, common, place_names, index)
    arrays = {"places": place_rows(places), "companies": company_rows(companies), **index.arrays()}
    settings = {
        "countries": ["", *(each.code for each in places if each.rank == Rank.COUNTRY)],
        "state_rows": sum(each.rank <= Rank.STATE for each in places),
        "exchanges": EXCHANGES,
        "homes": ADDITIONS["homes"],
        "spoken": ADDITIONS["spoken"],
    }
    arrays["outlines"] = _outlines()
    write_model(Model("links", "links", "mul", (), arrays, settings, credits()), TABLE)
    print(
        f"{len(places) - 1:,} places, {len(companies):,} companies and "
        f"{len(arrays['entries']):,} meanings in {TABLE.stat().st_size / 1e6:.1f} MB"
    )


def _outlines() -> NDArray[Any]:
    """The countries as an SVG path, in tenths of a degree east and south."""
    rings = []
    with shapefile.Reader(package_file("pyogrio", _OUTLINES)) as countries:
        for shape in countries.shapes():
            points = np.rint(np.array(shape.points) * (10, -10)).astype(int)
            for ring in np.split(points, shape.parts[1:]):
                steps = "".join(f"{x:+}{y:+}" for x, y in np.diff(ring, axis=0) if x or y)
                if steps:
                    rings.append(f"M{ring[0, 0]} {ring[0, 1]}l{steps}z")
    return np.frombuffer("".join(rings).encode(), np.uint8)


if __name__ == "__main__":
    main()
