"""Write the files speedread/values/languages/*.cldr.toml, from the CLDR data in Babel."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from babel import Locale
from babel.core import get_cldr_version
from babel.units import format_unit

from recipes.values.currencies import Currencies, Row

FOLDER = Path(__file__).parents[2] / "speedread" / "values" / "languages"
_CREDIT = """\
# Made by `make values` from the Unicode Common Locale Data Repository (CLDR), version {}.
# Copyright © 2004-2025 Unicode, Inc. Under the Unicode License v3: see LICENSE.unicode.
"""
_GRAINS = ("second", "minute", "hour", "day", "week", "month", "year", "decade", "century")


def main() -> None:
    for name, text in files().items():
        (FOLDER / name).write_text(text, encoding="utf-8")


def files() -> dict[str, str]:
    choices = tomllib.loads(Path(__file__).with_name("choices.toml").read_text(encoding="utf-8"))
    locales = {key: [*map(Locale.parse, names)] for key, names in choices["locales"].items()}
    currencies = Currencies(choices["currencies"])
    everywhere = [locale for each in locales.values() for locale in each]
    families = [(noun, code) for noun, codes in currencies.families.items() for code in codes]
    shared = [*currencies.codes(), *currencies.signs(everywhere), *_symbols(choices)]
    written = {"shared.cldr.toml": _file(shared, "families", families)}
    for language, own in locales.items():
        rows = [*currencies.names(language, own)]
        for locale in own:
            rows += (*_calendar(locale), *_units(locale, choices["units"]))
        hints = currencies.hints(language, own)
        written[f"{language}.cldr.toml"] = _file(rows, "hints", hints)
    return written


def _calendar(locale: Locale) -> Iterator[Row]:
    for name, names in (("month", locale.months), ("weekday", locale.days)):
        for number, word in names["format"]["wide"].items():
            # "May" and "March" are verbs, but for their capitals.
            keeps_case = locale.language == "en" and name == "month" and number in (3, 5)
            yield name, str(number), word if keeps_case else word.lower()
            short = names["format"]["abbreviated"][number].lower().rstrip(".")
            if short != word.lower():
                yield f"short_{name}", str(number), short
                yield f"short_{name}", str(number), f"{short}."
    for grain in _GRAINS:
        plural = "centuries" if grain == "century" else f"{grain}s"
        for name, count in (("grain", 1), ("grains", 2)):
            yield name, plural, _unit_name(locale, f"duration-{grain}", count)


def _units(locale: Locale, units: dict[str, str]) -> Iterator[Row]:
    for unit, symbol in units.items():
        for count in (1, 2):
            # Where a locale has no name for a unit, CLDR gives its symbol.
            name = _unit_name(locale, unit, count)
            # The French for a mile is also a thousand.
            if len(name) > 3 and name != "mille":
                yield "unit", symbol, name


def _unit_name(locale: Locale, unit: str, count: int) -> str:
    return " ".join(format_unit(count, unit, locale=locale).lower().lstrip("12").split())


def _symbols(choices: dict[str, Any]) -> Iterator[Row]:
    for symbol in choices["units"].values():
        if symbol not in choices["symbols"]["not_taken"].split():
            word = f"={symbol}" if len(symbol) == 1 else symbol.lower()
            yield "short_unit", symbol, word
            yield "short_unit", symbol, word.replace("²", "2").replace("³", "3")


def _file(rows: Iterable[Row], title: str, pairs: Iterable[tuple[str, str]]) -> str:
    tables: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for name, value, word in rows:
        tables[f"words.{name}"][value].add("_".join(word.split()))
    for key, word in pairs:
        tables[title][key].add(word)
    lines = [_CREDIT.format(get_cldr_version())]
    for name, table in sorted(tables.items()):
        lines.append(f"[{name}]")
        for key in sorted(table, key=lambda key: key.zfill(2) if key.isdigit() else key):
            quoted = key if key.isascii() and key.isalnum() else json.dumps(key, ensure_ascii=False)
            lines.append(
                f"{quoted} = {json.dumps(' '.join(sorted(table[key])), ensure_ascii=False)}"
            )
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    main()
