"""Tanl's features of a token: attributes, local tests, dictionaries, and the whole document."""

from collections.abc import Iterator

import numpy as np

from speedread.engines.papers.common.arrays import Array, Ints, Mask, combine, only
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.linear import Feature
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.maxent.config import POS_ATTRIBUTES, Config
from speedread.engines.papers.maxent.dictionaries import Dictionaries

_LONGEST_ACRONYM = 8


def token_features(batch: TokenBatch, config: Config, has_pos: bool) -> Iterator[Feature]:
    yield Feature("bias", batch.everywhere)
    for template in config.templates:
        if has_pos or not any(name in POS_ATTRIBUTES for name, _ in template):
            name = ", ".join(f"{attribute} {offset}" for attribute, offset in template)
            yield Feature(name, combine(*(batch.at(*atom) for atom in template)))
    for name in config.local:
        yield Feature(name, _local(batch, name))


def entity_features(
    batch: TokenBatch, config: Config, dictionaries: Dictionaries
) -> Iterator[Feature]:
    capital = batch.flag("capitalized")
    for name in config.dictionaries:
        found = dictionaries.labels(batch, name)
        if name == "rare":
            yield Feature(name, only(~found[:, 0], combine(batch["case"], batch.first)))
            continue
        yield Feature(name, only(found, combine(np.arange(found.shape[1]), capital[:, None])))
        if name == "lower_in":
            among_capitals = batch.shift(capital, -1) & batch.shift(capital, 1)
            yield Feature("lower_in sequence", only(among_capitals, found))
        elif name == "last_words":
            yield Feature("last_words ahead", _ahead(batch, found))
    for name in config.lists:
        parts = only(~batch.flag("lower_case"), dictionaries.listed(batch, name))
        for offset in (-1, 0, 1):
            yield Feature(f"list {name} {offset}", batch.shift(parts, offset))
    for name in config.document:
        if name != "earlier_tag":
            yield Feature(name, _document(batch, name, dictionaries))


def earlier_tag(batch: TokenBatch, labels: Array) -> Feature:
    """The label (-1 for none) of the word's last capitalised occurrence before this one.

    Words in capitals are no evidence: they are mostly headlines, which are hard to tag.
    """
    order = np.argsort(batch.repeats, kind="stable")
    groups, telling = batch.repeats[order], batch.flag("capitalized")[order]
    telling &= ~batch.flag("all_upper")[order]
    places = np.arange(len(batch))
    last = np.roll(np.maximum.accumulate(np.where(telling, places, -1)), 1)
    known = (last >= 0) & (last < places) & (groups[last] == groups)
    earlier = np.zeros(len(batch), np.int32)
    earlier[order] = only(known, labels[order][last] + 2)
    return Feature("earlier_tag", only(batch.flag("capitalized"), earlier))


def _local(batch: TokenBatch, name: str) -> Array:
    capital = batch.flag("capitalized")
    match name:
        case "first_word":
            return only(batch.first, 1 + capital)
        case "within_quotes":
            return only(batch.quoted, 1 + capital)
        case "neighbour_capitals":
            before, after = batch.shift(capital, -1), batch.shift(capital, 1)
            pairs = 1 + capital + 2 * before, 1 + capital + 2 * after
            values = np.stack([before, after, *pairs, only(before & after, 1 + capital)], 1)
            return only(values > 0, combine(np.arange(values.shape[1]), values))
    return batch.flag(name)


def _document(batch: TokenBatch, name: str, dictionaries: Dictionaries) -> Array:
    capital = batch.flag("capitalized")
    match name:
        case "acronyms":
            return _acronyms(batch)
        case "other_capitalized":
            telling = capital & ~batch.first & ~batch.flag("all_upper")
            seen = batch.elsewhere(telling), batch.elsewhere(batch.flag("lower_case"))
            return only(capital, combine(*seen, batch.first, batch["case"]))
        case "other_last_word":
            found = _ahead(batch, dictionaries.labels(batch, "last_words"))
        case _:
            found = dictionaries.labels(batch, f"{name.removeprefix('other_')}s")
    others = [batch.elsewhere(column & capital) for column in found.T]
    return only(capital, np.stack(others, 1))


def _ahead(batch: TokenBatch, found: Mask) -> Mask:
    """For a capitalised token, what was found at the end of its run of such tokens."""
    runs = Spans.of_runs(batch.flag("capitalized"), batch.first)
    runs = runs.select(runs.lengths > 1)
    ahead = np.zeros_like(found)
    ahead[runs.tokens()] = runs.spread(found[runs.ends - 1])
    return ahead


def _acronyms(batch: TokenBatch) -> Ints:
    """1 for an acronym that its document spells out; 2, 3 and 4 for the words that do so."""
    marks = np.zeros(len(batch), np.int32)
    upper = batch.flag("all_upper")
    acronyms: dict[tuple[int, str], list[int]] = {}
    for place in np.flatnonzero(upper).tolist():
        word = batch.words[batch.types[place]].replace(".", "")
        acronyms.setdefault((batch.document[place], word), []).append(place)
    runs = Spans.of_runs(batch.flag("capitalized") & ~upper, batch.first)
    for start, end, _ in zip(*runs.select(runs.lengths > 1), strict=True):
        initials = "".join([batch.words[each][0] for each in batch.types[start:end]])
        for i in range(len(initials) - 1):
            for j in range(i + 2, min(i + _LONGEST_ACRONYM, len(initials)) + 1):
                if places := acronyms.get((batch.document[start], initials[i:j])):
                    marks[places[0]] = 1
                    marks[start + i : start + j] = 2, *[3] * (j - i - 2), 4
    for places in acronyms.values():
        marks[places] = marks[places[0]]
    return marks
