"""Users store ids, so a thing keeps the id that a release gave it."""

import csv
import hashlib
import json

import numpy as np

from speedread.entities.links import read_table
from tests.entities.marked import ids
from tests.texts import FIXTURES

RELEASED = json.loads((FIXTURES / "links" / "rows-1.1.json").read_text())


def digest(rows):
    return hashlib.sha256(np.ascontiguousarray(rows)).hexdigest()


def test_every_place_of_release_1_1_has_its_number_at_its_coordinates():
    places = read_table().arrays["places"][: RELEASED["places"]["rows"], :3]
    assert digest(places) == RELEASED["places"]["sha256"]


def test_every_company_of_release_1_1_has_its_number_and_ticker():
    companies = read_table().arrays["companies"].reshape(-1, 16)[: RELEASED["companies"]["rows"]]
    assert digest(companies) == RELEASED["companies"]["sha256"]


def test_names_lead_to_the_ids_that_release_1_1_gave_them():
    with (FIXTURES / "links" / "ids-1.1.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 1000
    assert [row for row in rows if ids(row["text"])[0] != row["id"]] == []
