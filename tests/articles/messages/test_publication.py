"""The day of publication, from which relative dates are worked out."""

import io
import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speedread.articles import read_articles
from speedread.articles.dates import read_day
from tests.articles.support import TEXT, read

DAY = date(2026, 3, 5)
OTHER = "2019-07-01"


def day_of(value, **options):
    return read(value, values=True, **options).published


@pytest.mark.parametrize(
    "value",
    [
        *("2026-03-05", "2026-03-05T23:30:00-08:00", " 2026-3-5 00:10", "2026/03/05", "20260305"),
        *("20260305T103000Z", "20260305103000", 20260305, "05.03.2026", "5. 3. 2026, 10:30"),
        *("Thu, 05 Mar 2026 23:30:00 -0800", "Thu, 05 Mar 26 10:00 GMT", "05-MAR-2026"),
        *("March 5th, 2026 at 3:10 pm", "Thu Mar 05 10:00:00 +0000 2026", "2026 Mar 5"),
        *("Thu Mar  5 10:00:00 CET 2026", "Donnerstag, 5. März 2026", "jeudi 5 mars 2026 à 10h30"),
        *("5 de marzo de 2026", "Qui, 05 Mar 2026", "5 de março de 2026", "5 mrt. 2026"),
        *(1772706600, 1772706600.5, "1772706600000", 1772706600000000, [2026, 3, 5, 10, 30]),
        *({"$date": {"$numberLong": "1772706600000"}}, {"seconds": 1772706600}, ["2026-03-05"]),
    ],
    ids=str,
)
def test_spellings(value):
    assert read_day(value) == DAY


@pytest.mark.parametrize(
    ("value", "day"),
    [
        ("25/03/2026", date(2026, 3, 25)),
        ("3/25/2026 4:00 PM", date(2026, 3, 25)),
        ("04-04-2026", date(2026, 4, 4)),
        ("mar, 03 feb 2026", date(2026, 2, 3)),
        ("1er août 2026", date(2026, 8, 1)),
        ("2 juillet 2026", date(2026, 7, 2)),
        ("Seg, 24 Out 2022", date(2022, 10, 24)),
        *((each, None) for each in ("03/04/2026", "03-04-2026", "25/03/26", "12 Mar 11", "2026")),
        *((each, None) for each in ("March 2026", "March 5", "3 days ago", "2026-02-30", "")),
        *((each, None) for each in ("0001-01-01T00:00:00Z", "1970-01-01", 0, True, 46086, {})),
        ("2026030510", None),
    ],
    ids=str,
)
def test_only_one_reading_counts(value, day):
    assert read_day(value) == day


@given(st.dates(date(1980, 1, 1), date(2028, 12, 31)), st.text() | st.floats() | st.integers())
def test_any_day_is_read_back_and_nothing_raises(day, junk):
    for form in ("%Y%m%d", "%a, %d %b %Y 10:00:00 +0100", "%B %d, %Y", "%d.%m.%Y"):
        assert read_day(day.strftime(form)) == day
    assert read_day(junk) is None or junk


@pytest.mark.parametrize(
    "name",
    [
        *("published", "publishedAt", "pubDate", "date_publish", "datePublished", "Datum", "date"),
        *("webPublicationDate", "pub_date", "time_published", "versioncreated", "dc:date"),
    ],
)
def test_usual_fields(name):
    record = {"text": TEXT, "updated": OTHER, name: "2026-03-05"}
    assert day_of(record) == day_of({"text": TEXT, "meta": record}) == DAY
    assert read(record).published is None
    assert read(record).meta == read(record, values=True).meta


@pytest.mark.parametrize(
    "fields",
    [
        {"timestamp": OTHER, "fetched": OTHER, "date_download": OTHER, "publisher": OTHER},
        {"source": {"published": OTHER}},
        {"published": "03/04/2026", "updated": OTHER},
    ],
)
def test_other_times_are_not_taken_for_it(fields):
    assert day_of({"text": TEXT} | fields) is None


def test_it_may_stand_beside_a_field_path():
    assert day_of({"doc": {"copy": TEXT, "date": "2026-03-05"}}, text_field="doc.copy") == DAY


def page(head="", byline=""):
    other = f"<time class='published' datetime='{OTHER}'>Then</time>"
    rail = "<p>More</p>" * 10 + other * 2
    return (
        f"<html><head><title>Talks</title>{head}</head><body><time datetime='{OTHER}'>Today</time>"
        f"<article><h1>Talks</h1>{byline}<p>{TEXT}</p></article><aside>{rail}</aside></body></html>"
    )


LINKED = {
    "@graph": [{"datePublished": OTHER}, {"headline": "Talks", "datePublished": "2026-03-05"}]
}


@pytest.mark.parametrize(
    "markup",
    [
        page("<meta property='article:published_time' content='2026-03-05T10:00:00Z'>"),
        page("<meta name='DC.date.issued' content='2026-03-05'>"),
        page("<meta itemprop='datePublished' content='2026-03-05'>"),
        page(f"<script type='application/ld+json'>{json.dumps(LINKED)}</script>"),
        page(
            byline=f"<time class='updated' datetime='{OTHER}'></time><time datetime='2026-03-05'>"
        ),
    ],
    ids=range(5),
)
def test_pages(markup):
    assert day_of(markup.encode()) == day_of({"html": markup, "created_at": OTHER}) == DAY
    assert day_of({"html": markup, "published": OTHER}) == date(2019, 7, 1)


def test_the_dates_of_a_pages_other_stories_do_not_count():
    assert day_of(page().encode()) is None


@pytest.mark.parametrize(
    "xml",
    [
        "<rss version='2.0'><channel><item><title>A</title>"
        "<pubDate>Thu, 05 Mar 2026 23:30:00 -0800</pubDate></item></channel></rss>",
        "<newsItem><itemMeta><versionCreated>2026-03-05T10:00:00Z</versionCreated></itemMeta>"
        "<contentMeta><headline>A</headline></contentMeta></newsItem>",
        "<newsItem><contentMeta><contentCreated>2026-03-05</contentCreated>"
        "<headline>A</headline></contentMeta></newsItem>",
        "<nitf><head><title>A</title><docdata><date.issue norm='20260305T100000Z'/></docdata>"
        "</head></nitf>",
    ],
    ids=range(4),
)
def test_it_travels_in_the_message_that_is_published(xml):
    (message,) = read_articles(io.BytesIO(xml.encode()), on_error=pytest.fail)
    assert day_of(message.value) == DAY
    assert read(message.value).meta.keys() <= {"published"}
