"""Whatever Babel writes in a language's locale is read back."""

import datetime
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_compact_decimal, format_currency, format_decimal, format_percent
from babel.units import format_unit
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.values.reading import read

LOCALES = ["en_US", "en_GB", "en_IN", "de", "de_AT", "es", "fr", "fr_CA", "it", "nl", "pt", "pt_PT"]
DATES = st.dates(datetime.date(1900, 1, 1), datetime.date(2099, 12, 31))
AMOUNTS = st.decimals(Decimal("0.01"), 10**11, places=2)
every_locale = pytest.mark.parametrize("locale", LOCALES)
few = settings(max_examples=6, deadline=None)


def only_value(locale, written, published=None):
    [value] = read(locale, f"Xyz: {written} xyz", published)
    return value


@every_locale
@few
@given(DATES, st.sampled_from(["full", "long", "medium"]))
def test_a_date(locale, date, style):
    value = only_value(locale, format_date(date, style, locale))
    assert (value.label, value.value) == ("DATE", date.isoformat())


@every_locale
@few
@given(
    AMOUNTS, st.sampled_from(["EUR", "GBP", "BRL", "CHF"]), st.sampled_from(["standard", "name"])
)
def test_money(locale, amount, currency, style):
    value = only_value(locale, format_currency(amount, currency, locale=locale, format_type=style))
    assert (value.label, value.value, value.unit) == ("MONEY", float(amount), currency)


@every_locale
@few
@given(st.integers(10, 999), st.sampled_from([10**5, 10**8, 10**11]))
def test_scale_words(locale, tenths, scale):
    number = format_compact_decimal(
        tenths * scale, format_type="long", locale=locale, fraction_digits=4
    )
    assert only_value(locale, f"{number} EUR").value == tenths * scale


@every_locale
@few
@given(st.decimals(-99, 999, places=1).filter(bool))
def test_a_percentage(locale, number):
    written = format_percent(number / 100, locale=locale, decimal_quantization=False)
    value = only_value(locale, written)
    assert (value.label, value.value) == ("PERCENT", float(number))


@every_locale
@few
@given(AMOUNTS, st.sampled_from([("kilometer", "km"), ("kilogram", "kg"), ("megawatt", "MW")]))
def test_a_measure(locale, amount, unit):
    value = only_value(locale, format_unit(amount, unit[0], locale=locale))
    assert (value.label, value.value, value.unit) == ("QUANTITY", float(amount), unit[1])


@few
@given(AMOUNTS)
def test_mexican_separators(amount):
    written = format_decimal(amount, locale="es_MX")
    assert only_value("es", f"{written} euros").value == float(amount)


@settings(max_examples=40, deadline=None)
@given(st.dates(datetime.date(2, 1, 1), datetime.date(9998, 1, 1)), st.integers(1, 300))
def test_the_calendar_is_pythons(today, days):
    then = today - datetime.timedelta(days)
    year, week, _ = (today - datetime.timedelta(7)).isocalendar()
    values = read("en", f"{days} days ago, and last week", today)
    assert [each.value for each in values] == [then.isoformat(), f"{year:04}-W{week:02}"]
