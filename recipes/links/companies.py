"""The listed companies, their names, and what each name needs before it is linked."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.parquet
from numpy.typing import NDArray

from recipes.links.index import Index
from recipes.links.sources import ADDITIONS, entries, package_file
from speedread.entities._spelling import name_key
from speedread.entities.languages import words_of
from speedread.entities.links._table import COMPANY, Need, Space, Trait

EXCHANGES = ["Nasdaq", "NYSE", "OTC", "CBOE"]

# The source lists the largest companies first. The larger one is, the likelier its name means it.
_HUGE, _LARGE = 400, 1500
_LONGEST_ACRONYM = 4
_SHORTEST_COINAGE = 7
_REGISTRY_NOTE = re.compile(r"\s*[/\\]\s*(?:[A-Za-z]{2,3}\s*)?[/\\]?\s*$|\s*\(.*\)")
_PREFERRED_SHARE = re.compile(r"-P[A-Z]?$")
_INNER_CAPITAL = re.compile("[a-z][A-Z]")


@dataclass
class Company:
    cik: int
    name: str
    exchange: str
    tickers: list[str]
    row: int


def read_companies() -> list[Company]:
    """The companies in the order of the table, from row 1."""
    path = package_file("edgartools", "edgar/reference/data/company_tickers.parquet")
    companies: dict[int, Company] = {}
    for each in pyarrow.parquet.read_table(path).to_pylist():
        if each["exchange"] in EXCHANGES and not _PREFERRED_SHARE.search(each["ticker"]):
            new = Company(int(each["cik"]), each["name"], each["exchange"], [], len(companies) + 1)
            companies.setdefault(new.cik, new).tickers.append(each["ticker"])
    return list(companies.values())


def company_rows(companies: Iterable[Company]) -> NDArray[Any]:
    rows = [(each.cik, EXCHANGES.index(each.exchange), each.tickers[0]) for each in companies]
    return np.array([(0, 0, ""), *rows], COMPANY).view("u1")


def index_companies(
    companies: list[Company], common: set[int], place_names: set[int], index: Index
) -> None:
    meanings: dict[int, tuple[str, Company, Need, int]] = {}
    # A company's own name goes before another's short form, and the larger before the smaller.
    for wants_own in (True, False):
        for company in companies:
            for name, traits in _names(company):
                if bool(traits & Trait.IS_LEGAL_NAME) == wants_own:
                    need = _need(company, name, wants_own, common, place_names)
                    meanings.setdefault(name_key(name), (name, company, need, traits))
    by_ticker = {ticker: company for company in companies for ticker in company.tickers}
    for need in (Need.NOTHING, Need.BUSINESS_WORD, Need.AVIATION_WORD):
        for entry in entries(ADDITIONS["companies"][need.name.lower()]):
            ticker, name = entry.split(": ")
            company = by_ticker[ticker]
            own = {name_key(text): traits for text, traits in _names(company)}
            traits = own.get(name_key(name), min(own.values()) & Trait.IS_FOREIGN)
            meanings[name_key(name)] = (name, company, need, traits)
    doubtful = {
        name_key(name): need
        for need in (Need.LEGAL_SUFFIX, Need.ITS_TICKER)
        for name in entries(ADDITIONS["companies"][need.name.lower()])
    }
    for key, (name, company, need, traits) in meanings.items():
        if key in common and (need != Need.NOTHING or not name.isupper()):
            traits |= Trait.IS_WORD
        index.add(Space.COMPANY_NAME, name, company.row, doubtful.get(key, need), traits)
    for ticker, company in by_ticker.items():
        index.add(Space.TICKER, ticker, company.row)


def _keys(*roles: str) -> frozenset[int]:
    return frozenset(name_key(each) for role in roles for each in words_of("roles")[role])


_FOREIGN = _keys("foreign_legal")
_SUFFIXES = _keys("legal", "foreign_legal") | {name_key("&"), name_key("and")}
_DESCRIPTIONS = _keys("holding", "trade")


def _names(company: Company) -> Iterator[tuple[str, int]]:
    """Its name without the legal suffix, and then without each word that only describes it."""
    words = _REGISTRY_NOTE.sub("", company.name).replace(",", " ").split()
    words = words[1:] if words[0].lower() == "the" else words
    if [word.upper() for word in words[-2:]] in (["A", "S"], ["S", "A"], ["N", "V"]):
        words[-2:] = ["SA"]
    traits: int = Trait.IS_LEGAL_NAME
    while words:
        last = name_key(words[-1])
        if len(words) > 1 and last in _SUFFIXES:
            traits |= Trait.IS_FOREIGN if last in _FOREIGN else 0
        else:
            name = " ".join(words)
            yield from ((each, traits) for each in (name, name.replace("&", "and")))
            if last not in _DESCRIPTIONS:
                return
            traits &= ~Trait.IS_LEGAL_NAME
        words.pop()


def _need(company: Company, name: str, is_own: bool, common: set[int], places: set[int]) -> Need:
    words = [name_key(word) for word in name.split()]
    is_huge, is_large = company.row <= _HUGE, company.row <= _LARGE
    is_place = name_key(name) in places
    if len(words) > 1:
        if not is_place and (is_large or (is_own and not common.issuperset(words))):
            return Need.NOTHING
        is_plain = is_place or (not is_own and common.issuperset(words))
        return Need.LEGAL_SUFFIX if is_plain and not is_huge else Need.BUSINESS_WORD
    if words[0] in common or is_place:
        return Need.BUSINESS_WORD if is_huge and (is_own or is_place) else Need.LEGAL_SUFFIX
    if len(name) <= _LONGEST_ACRONYM:
        return (Need.NOTHING if is_own else Need.BUSINESS_WORD) if is_huge else Need.LEGAL_SUFFIX
    is_coined = len(name) >= _SHORTEST_COINAGE or _INNER_CAPITAL.search(name)
    if is_huge or (is_large and is_own) or (is_coined and (is_own or is_large)):
        return Need.NOTHING
    return Need.BUSINESS_WORD if is_own or is_large else Need.LEGAL_SUFFIX
