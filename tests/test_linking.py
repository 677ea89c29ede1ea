"""Linking as users reach it. A list gives the entities, so that no model's labels matter."""

from pathlib import Path

import jsonschema
import orjson
import pytest
from lxml import html

import speedread
from speedread.articles import Annotator, AnnotatorOptions
from speedread.cli.formats import FORMATS
from speedread.cli.formats.world_map import Dot, world_map
from speedread.cli.main import main

LIST = """text,label,id
Ann Lee,PER,staff:<7>
Kenya,LOC,
U.S.,LOC,
United States,LOC,
Apple,ORG,
Big Blue,ORG,cik:51143
The Smoke,LOC,geonames:2643743
Tesla,PER,Q9036
"""
ARTICLE = {"id": "a", "title": "Apple in Kenya", "text": "Ann Lee left the U.S. for Apple."}


@pytest.fixture
def names(tmp_path):
    path = tmp_path / "names.csv"
    path.write_text(LIST)
    return str(path)


def test_off_by_default_even_with_ids_in_the_list(names):
    doc = speedread.load(entities=names)(ARTICLE["text"])
    assert [entity.id for entity in doc.entities] == [None] * 3
    assert doc.subjects == []


def test_a_lists_ids_are_kept_and_bring_facts(names):
    doc = speedread.load(entities=names, link=True)("Big Blue met Tesla in The Smoke.")
    assert [each.id for each in doc.subjects] == ["cik:51143", "Q9036", "geonames:2643743"]
    company, person, city = (each.facts for each in doc.subjects)
    assert company == {
        "ticker": "IBM",
        "exchange": "NYSE",
        "wikidata": "Q37156",
        "wikipedia": "IBM",
    }
    assert person == {}
    assert (city["latitude"], city["longitude"], city["country"]) == (51.50853, -0.12574, "GB")


def test_short_forms_take_a_listed_id(tmp_path):
    path = tmp_path / "names.jsonl"
    path.write_text('{"text": "Ann Lee", "label": "PER", "id": 7}\n{"text": "Lee", "label": "PER"}')
    doc = speedread.load(entities=path, link=True)("Lee, or Ann Lee")
    assert [entity.id for entity in doc.entities] == ["7", "7"]


def test_ids_that_disagree_matter_only_with_linking(tmp_path):
    path = tmp_path / "names.csv"
    path.write_text("id,text,label\n1,Norvex,ORG\n2,Norvex,ORG\n")
    assert speedread.load(entities=path)("Norvex").entities[0].label == "ORG"
    with pytest.raises(speedread.InputError, match=r"line 3: .* another id"):
        speedread.load(entities=path, link=True)


def test_a_message_gains_ids_and_subjects_and_nothing_else(names):
    plain, linked = (
        orjson.loads(annotator.annotate(orjson.dumps(ARTICLE)).payload)
        for annotator in (
            Annotator(AnnotatorOptions(entities=names, link=on)) for on in (False, True)
        )
    )
    schema = Path(speedread.__file__).parent / "articles" / "schemas" / "output.json"
    jsonschema.validate(linked, orjson.loads(schema.read_bytes()))
    assert [each["name"] for each in linked.pop("subjects")] == [
        "Apple",
        "Kenya",
        "Ann Lee",
        "U.S.",
    ]
    assert [each.pop("id") for each in linked["entities"]][1:3] == ["geonames:192950", "staff:<7>"]
    assert linked == plain


def test_the_report_counts_by_id_and_draws_a_map_that_loads_nothing(names, tmp_path, capfd):
    articles = tmp_path / "articles.jsonl"
    other = {"text": "The United States, the United States."}
    articles.write_bytes(orjson.dumps(ARTICLE) + b"\n" + orjson.dumps(other))
    assert main(["tag", "--link", "--format", "html", "--entities", names, str(articles)]) == 0
    page = html.fromstring(capfd.readouterr().out)
    assert page.xpath("//circle/title/text()") == ["United States: 3", "Kenya: 1"]
    assert page.xpath("//ol/li")[0].text_content().startswith("Apple AAPL")
    assert "staff:<7>" in page.xpath("//ol/li/@title")
    assert page.xpath("//script | //*[@src] | //*[@href][not(self::a)]") == []


@pytest.mark.parametrize(
    ("id", "facts", "pages"),
    [
        ("wikidata:Q42", {"wikipedia": 'A "b"/c?'}, ["en.wikipedia.org/wiki/A_%22b%22%2Fc%3F"]),
        ("wikidata:Q42", {"wikidata": "Q42"}, ["www.wikidata.org/wiki/Q42"]),
        ("geonames:7", {}, ["www.geonames.org/7"]),
        ("cik:0000000007", {}, ["www.sec.gov/edgar/browse/?CIK=0000000007"]),
        ("javascript:7", {}, []),
        (None, {}, []),
    ],
)
def test_the_report_links_each_subject_to_its_page(id, facts, pages):
    message = {"id": "a", "language": "en", "model": "m", "title": "", "text": "", "entities": []}
    message["subjects"] = [{"name": "A", "label": "ORG", "id": id, "salience": 1, "facts": facts}]
    page = html.fromstring(FORMATS["html"](False).render(orjson.dumps(message)).data)
    assert page.xpath("//a/@href") == [f"https://{each}" for each in pages]


def test_the_report_shows_values(tmp_path, capfd):
    (tmp_path / "a.txt").write_text("It cost $5m.")
    assert main(["tag", "--values", "--format", "html", str(tmp_path / "a.txt")]) == 0
    assert html.fromstring(capfd.readouterr().out).xpath("//u/@data-label") == ["5,000,000 USD"]


@pytest.mark.parametrize("points", [[(0, 0)], [(-78, 16), (78, 15)], [(-41, 175), (21, -158)]])
def test_every_dot_is_on_the_map_and_its_name_stays_text(points):
    svg = html.fromstring(world_map([Dot("<b>", 1, *point) for point in points]))
    _, _, width, height = map(float, svg.get("viewbox").split())
    assert svg.xpath("//text/text()") == ["<b>"] * len(points)
    for circle in svg.xpath("//circle"):
        assert 0 <= float(circle.get("cx")) <= width
        assert 0 <= float(circle.get("cy")) <= height + 1


def test_formats_for_people_show_kinds_and_subjects():
    entity = {"field": "text", "text": "Dutch", "name": "Dutch", "label": "MISC", "kind": "group"}
    message = {"id": "a", "language": "en", "model": "m", "title": "", "text": "Dutch"}
    message["entities"] = [entity | {"start": 0, "end": 5, "score": 1.0}]
    message["subjects"] = [entity | {"id": None, "salience": 1.0, "facts": {}}]
    text, page, conll = (
        FORMATS[name](False).render(orjson.dumps(message)).data.decode()
        for name in ("text", "html", "conll")
    )
    assert text == "# a\n# Dutch (100%)\n[Dutch MISC:group]\n\n"
    assert 'data-label="MISC:group"' in page
    assert "Dutch B-MISC\n" in conll
