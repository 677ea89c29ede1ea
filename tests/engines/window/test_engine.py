import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from speedread import ModelError
from speedread.catalog import locate
from speedread.engines import load_engine
from speedread.engines.window import WindowEngine, _features
from speedread.engines.window.keytable import build_table, shorten, table_items
from speedread.modelfile import read_model
from speedread.text import Tokenizer, split_compounds
from speedread.training.example import Example, Span
from speedread.training.knowledge import Knowledge, phrase_entries, word_keys
from tests.engines.window import oracle
from tests.engines.window.support import needed
from tests.texts import ARTICLE, any_text

MODEL = read_model(locate("en"))
FAST = load_engine(MODEL)
PLAIN = replace(MODEL, settings=needed(MODEL))
SEEDED = replace(MODEL, settings={**needed(MODEL), "byte_vectors": True, "sieve": [-1.0, 0.5]})
EXITING = replace(MODEL, settings={**needed(MODEL), "exit_margin": 2.5})
UNFILTERED = load_engine(PLAIN)
ENGINES = [(each, load_engine(each)) for each in (PLAIN, SEEDED, EXITING)]
tokenize = Tokenizer("en")


@pytest.mark.parametrize(("model", "engine"), ENGINES, ids=["plain", "seeded", "exiting"])
@given(text=any_text)
@example(text=ARTICLE)
@example(text=ARTICLE.lower())
@example(text="The Bank of the West and the Museum of Modern Art in New York City close")
@settings(deadline=None)
def test_the_engine_finds_a_best_path_of_the_oracle_and_its_scores(model, engine, text):
    tokens = tokenize(text)
    entities = engine.find(tokens)
    found = Example(tokens, [Span(each.start, each.end, each.label) for each in entities])
    best, scores = oracle.best_total(model, tokens)
    tags = found.bilou_tags()
    assert sum(row[tag] for row, tag in zip(scores, tags, strict=True)) == best

    def margin(token):
        gaps = np.array(list(scores[token].values())) - scores[token][tags[token]]
        return -math.log(max(np.exp((gaps / 256).clip(-16, 16)).sum() - 1, 1e-7))

    own_slope, mean_slope, intercept = MODEL.settings["calibration"]
    margins = np.array([min(map(margin, range(*span[:2]))) for span in found.token_spans()])
    shift = intercept + mean_slope * margins.sum() / max(len(margins), 1)
    expected = 1 / (1 + np.exp(-own_slope * margins - shift))
    assert [each.score for each in entities] == pytest.approx(expected, abs=0.01)


def test_only_tokens_that_their_neighbours_leave_unsettled_reach_the_document_layer():
    def rows(margin):
        model = replace(MODEL, settings={**needed(MODEL), "exit_margin": margin})
        tokens = tokenize("Police in Paris said that Zorblat had met President Joe Biden.")
        seen = load_engine(model).activations(tokens)
        return [len(seen[name]) // 2 // len(MODEL.arrays[f"{name}.bias"]) for name in seen][1:]

    unsure, unsettled = rows(4)
    assert 0 < unsettled < unsure
    assert rows(100) == [unsure, unsure]


@pytest.mark.parametrize("margin", [0, -1, 200, math.nan, "4"])
def test_an_impossible_exit_margin_is_refused(margin):
    with pytest.raises(ModelError):
        load_engine(replace(MODEL, settings={**needed(MODEL), "exit_margin": margin}))


def test_entities_below_the_models_least_score_are_left_out():
    tokens = tokenize(ARTICLE)
    every = UNFILTERED.find(tokens)
    floor = sorted(each.score for each in every)[len(every) // 2]
    settings = {**PLAIN.settings, "least_score": floor}
    sure = load_engine(replace(MODEL, settings=settings)).find(tokens)
    assert sure == [each for each in every if each.score >= floor] != every


def test_an_entity_gets_the_kind_whose_scores_sum_highest():
    kinds = ["group", "event", "product"]
    weights = MODEL.arrays["tags.weight"][:17]
    extra = np.random.default_rng(0).integers(-300, 300, (3, weights.shape[1]), np.int16)
    model = replace(
        MODEL,
        arrays={
            **MODEL.arrays,
            "tags.weight": np.vstack([weights, extra]),
            "tags.bias": np.append(MODEL.arrays["tags.bias"][:17], np.zeros(3, np.int32)),
        },
        settings={"calibration": [1, 0, 0], "kinds": {"PER": kinds}},
    )
    tokens = tokenize(ARTICLE)
    entities = load_engine(model).find(tokens)
    scores = dict(zip(*oracle.tag_scores(model, tokens), strict=True))
    found = Example(tokens, [Span(each.start, each.end, each.label) for each in entities])
    assert [each.kind for each in entities] == [
        kinds[sum(scores[i][17:] for i in range(first, stop)).argmax()] if label == "PER" else None
        for first, stop, label in found.token_spans()
    ]
    assert len({each.kind for each in entities}) > 1


def labels_by_name(entities):
    labels = {}
    for each in entities:
        labels.setdefault(each.text.lower(), set()).add(each.label)
    return labels


def test_agreeing_changes_only_labels_and_only_within_its_margin():
    """Random tag scores dispute most names."""
    weights = np.random.default_rng(0).integers(-1000, 1000, MODEL.arrays["tags.weight"].shape)
    weights[0] = 0  # Or O might win everywhere.
    model = replace(PLAIN, arrays={**MODEL.arrays, "tags.weight": weights.astype(np.int16)})
    tokens = tokenize(f"{ARTICLE}\n\n{ARTICLE.upper()}\n\n{ARTICLE.lower()}")
    free, nudged, forced = (
        load_engine(replace(model, settings={**model.settings, "agree": margin})).find(tokens)
        for margin in (0, 2, 1000)
    )
    disputes = [
        sum(len(labels) > 1 for labels in labels_by_name(found).values())
        for found in (free, nudged, forced)
    ]
    assert disputes[0] > disputes[1] > disputes[2] == 0
    assert [(each.start, each.end) for each in forced] == [(each.start, each.end) for each in free]
    for name, labels in labels_by_name(free).items():
        assert len(labels) > 1 or labels_by_name(forced)[name] == labels


@pytest.mark.parametrize(
    "setting",
    [{"sieve": [1]}, {"sieve": [0, 1e9]}, {"agree": "yes"}, {"kinds": {"FOOD": ["fruit"]}}],
)
def test_a_setting_that_does_not_fit_is_refused(setting):
    with pytest.raises(ModelError, match="does not fit its engine"):
        load_engine(replace(MODEL, settings={**MODEL.settings, **setting}))


def test_no_entity_is_a_joint_or_begins_with_one():
    """This model takes every token for an entity of its own."""
    tags = np.zeros_like(MODEL.arrays["tags.bias"])
    tags[4] = 1 << 20
    arrays = {
        **MODEL.arrays,
        "gate.weight": MODEL.arrays["gate.weight"] * 0,
        "gate.bias": np.ones(1, np.int32),
        "tags.weight": MODEL.arrays["tags.weight"] * 0,
        "tags.bias": tags,
    }
    settings = {**PLAIN.settings, "split_compounds": True}
    engine = load_engine(replace(MODEL, arrays=arrays, settings=settings))
    assert [each.text for each in engine.find(tokenize("ex-co-op"))] == ["ex", "co", "op"]


def test_a_hit_a_miss_and_an_emptied_cache_give_the_same_entities():
    engine = WindowEngine(MODEL, cache_words=0)
    tokens = tokenize(ARTICLE)
    cold = engine.find(tokens)
    misses = engine.cache_stats().misses
    assert sum(engine.cache_stats()) == len(split_compounds(tokens))
    assert engine.find(tokens) == cold
    assert engine.cache_stats().misses == misses

    engine.find(tokenize(" ".join(f"w{number}" for number in range(40_000))))
    before = engine.cache_stats().misses
    assert engine.find(tokens) == cold
    assert engine.cache_stats().misses - before > misses / 2


@pytest.mark.parametrize(
    ("number", "misses"), [("3,456", 0), ("7.891", 1), ("12,345", 1), ("3,45x", 1), ("A,456", 3)]
)
def test_numbers_that_differ_only_in_their_digits_share_a_cached_word(number, misses):
    engine = WindowEngine(MODEL, cache_words=0)
    engine.find(tokenize("Police counted 1,200 people"))
    before = engine.cache_stats().misses
    engine.find(tokenize(f"Police counted {number} people"))
    assert engine.cache_stats().misses - before == misses


@pytest.mark.parametrize("glue", [". ", " and "])
def test_a_long_text_is_tagged_to_its_end(glue):
    text = glue.join(["They said that Angela Merkel has arrived"] * 5000)
    people = [each for each in FAST.find(tokenize(text)) if each.text == "Angela Merkel"]
    # Without sentence ends, a cut between two parts may fall inside a name.
    assert len(people) >= (5000 if glue == ". " else 4995)
    assert [each.start for each in people] == sorted({each.start for each in people})


@pytest.mark.parametrize("name", sorted(MODEL.arrays))
@pytest.mark.parametrize("fault", ["missing", "short", "flat", "type"])
def test_an_array_that_does_not_fit_is_refused(name, fault):
    array = MODEL.arrays[name]
    changed = {
        "missing": {},
        "short": {name: array[..., :-1].copy()},
        "flat": {name: array[:0].ravel()},
        "type": {name: array[:64].astype(np.float32)},
    }[fault]
    arrays = {key: each for key, each in MODEL.arrays.items() if key != name} | changed
    if fault == "short" and name in ("words", "phrases"):
        arrays[name][-1] = 0
    with pytest.raises(ModelError, match="does not fit its engine"):
        load_engine(replace(MODEL, arrays=arrays))


@given(
    st.dictionaries(st.integers(1, 2**44 - 1), st.integers(0, 2**20 - 2)), st.integers(1, 2**44 - 1)
)
def test_a_key_table_holds_what_was_put_in_it_and_no_more(items, other):
    keys = np.array([key << 20 for key in [*items, other]], np.uint64)
    table = build_table(keys[:-1], np.array(list(items.values()), np.int64))
    assert _features.values_of(table, keys).tolist() == [*items.values(), items.get(other, -1)]
    assert sorted(shorten(keys[:-1])) == list(table_items(table)[0])


def test_case_accents_and_digits_leave_the_stem_alone():
    stems, forms = word_keys(["Jose", "JOSÉ", "jose\u0301", "F-16", "F-35", "Rose"])
    assert stems[0] == stems[1] == stems[2] != stems[5]
    assert stems[3] == stems[4]
    assert forms[0] != forms[1]
    assert forms[2] == 0


def test_known_phrases_mark_their_first_inner_and_last_words():
    keys, kinds = phrase_entries([(word_keys(["Bank", "of", "England"])[0], 1)])
    table = Knowledge(phrase_keys=keys, phrase_kinds=kinds).phrase_table()
    stems, _ = word_keys(["the", "BANK", "of", "england", "Bank", "of", "Spain"])
    marks = _features.phrase_marks(table, stems, np.ones(7, bool))
    assert np.argwhere(marks).tolist() == [[1, 1], [2, 9], [3, 17]]
