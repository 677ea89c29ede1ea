from itertools import product

import numpy as np
import pytest
from sklearn.svm import LinearSVC

from speedread.engines.papers.common._decode import viterbi
from speedread.engines.papers.common._index import hash_text
from speedread.engines.papers.common.batch import EDGE, TokenBatch
from speedread.engines.papers.common.linear import Feature, Linear
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Scheme, Spans
from speedread.text import Tokenizer, Tokens
from speedread.training.papers.common.design import Design
from speedread.training.papers.common.gold import counts_elsewhere


def batch_of(*texts):
    return TokenBatch([Tokenizer("en")(text) for text in texts])


@pytest.mark.parametrize("order", [1, 2])
def test_viterbi_finds_what_trying_every_path_finds(order):
    chance = np.random.default_rng(order)
    nodes = chance.normal(size=(9, 3)).astype(np.float32)
    arcs = chance.normal(size=(9, 4**order, 3)).astype(np.float32)

    def best(tokens):
        def score(path):
            state, total = 4**order - 1, 0
            for token, tag in zip(tokens, path, strict=True):
                total += nodes[token, tag] + arcs[token, state, tag]
                state = (state * 4 + tag) % 4**order
            return total

        return max(product(range(3), repeat=len(tokens)), key=score)

    first = np.isin(np.arange(9), [0, 5, 6])
    assert viterbi(nodes, arcs, first).tolist() == [*best(range(5)), *best([5]), *best([6, 7, 8])]


@pytest.mark.parametrize("prefixes", ["BI", "BIEU"])
def test_a_scheme_keeps_neighbouring_entities_apart(prefixes):
    spans = Spans(np.array([0, 1, 4, 7]), np.array([1, 4, 6, 8]), np.array([1, 1, 0, 0]))
    scheme = Scheme(2, prefixes)
    tags = scheme.encode(spans, 8)
    assert np.array_equal(scheme.decode(tags, np.arange(8) == 0), spans)
    arcs, endings = scheme.penalties
    assert not arcs[[scheme.size, *tags[:-1]], tags].any() and not endings[tags[-1]]


def test_refined_tags_forbid_an_entity_without_a_start_or_an_end():
    arcs, endings = Scheme(1, "BIEU").penalties
    legal = ["".join(np.array(list("OBIEU"))[row == 0]) for row in arcs]
    assert legal == ["OBU", "IE", "IE", "OBU", "OBU", "OBU"]
    assert (endings < 0).tolist() == [False, True, True, False, False]


def test_neighbours_end_at_the_sentence_and_repeats_at_the_document():
    batch = batch_of("Oslo grew. We like OSLO", "Oslo")
    assert (batch.at("form", 1) == EDGE).nonzero()[0].tolist() == [2, 5, 6]
    assert batch.elsewhere(batch.first).nonzero()[0].tolist() == [5]


@pytest.mark.parametrize(
    "tokens",
    [
        Tokenizer("en")('He said "no way" today'),
        Tokenizer("en")("He said “no way” today"),
        Tokenizer("de")("He said „no way“ today"),
        Tokens.from_sentences([["He", "said", '"', "no", "way", '"', "today"]]),
        Tokens.from_sentences([["He", "said", "``", "no", "way", "''", "today"]]),
    ],
)
def test_quotation_marks_of_any_style_open_and_close(tokens):
    batch = TokenBatch([tokens])
    assert [batch.words[each] for each in batch.types[[2, 5]]] == ["``", "''"]
    assert batch.quoted.nonzero()[0].tolist() == [3, 4]


def test_endless_words_and_sentences_are_cut():
    batch = TokenBatch([Tokens.from_sentences([["x" * 5000] * 2500])])
    assert batch.words == ["x" * 48]
    assert batch.first.nonzero()[0].tolist() == [0, 1000, 2000]


@pytest.mark.parametrize(
    ("word", "attribute", "value"),
    [
        ("Łódź", "case", "first_cap"),
        ("U.N.", "case", "all_caps"),
        ("van", "case", "all_lower"),
        ("1,5", "case", "number"),
        ("?", "case", "punct"),
        ("eBay", "case", "other"),
        ("McCain-2", "shape", "XxXx-d"),
        ("2024-01-31", "category", "date"),
        ("12:30", "category", "time"),
        ("5km", "category", "measure"),
        ("a@example.org", "category", "email"),
    ],
)
def test_attributes_of_a_word(word, attribute, value):
    assert TokenBatch([Tokens.from_sentences([[word]])])[attribute][0] == hash_text(value)


def test_a_fold_is_counted_without_itself():
    batch = TokenBatch([Tokens.from_sentences([["a", "b"], ["a", "a"]])])
    counts = counts_elsewhere(batch, batch["form"], np.array([0, 0, 1, 1]), 2, parts=2)
    assert counts.tolist() == [[0, 2], [0, 0], [1, 0], [1, 0]]


def test_the_svms_agree_with_liblinear():
    chance = np.random.default_rng(0)
    values = chance.integers(1, 5, size=(200, 3))
    targets = ((values[:, 0] + chance.integers(2, size=200)) % 3).astype(np.int32)
    strengths = [1, 0.5, 2]
    features = [Feature(str(i), values[:, i], strength=strengths[i]) for i in range(3)]
    design, store = Design(features, cutoff=0, seed=0), Store()
    design.write(store, design.svms(targets, 3, np.ones(200, bool), passes=200, cost=0.1))
    dense = np.hstack([np.eye(5)[values[:, i]] * strengths[i] for i in range(3)])
    theirs = LinearSVC(C=0.1, fit_intercept=False, tol=1e-8).fit(dense, targets)
    ours = Linear(store, 3).scores(features, 200)
    assert ours == pytest.approx(theirs.decision_function(dense), abs=0.005)


def test_a_value_never_seen_gets_the_weight_of_those_seen_once():
    values, targets = np.array([1, 1, 1, 2, 3, 4]), np.array([0, 0, 0, 1, 1, 1], np.int32)
    design, store = Design([Feature("word", values, unseen=True)], cutoff=1, seed=0), Store()
    design.write(store, design.maxent(targets, 2, np.ones(6, bool), passes=5, dropout=0))
    scores = Linear(store, 2).scores([Feature("word", np.array([1, 2, 99]), unseen=True)], 3)
    assert scores.argmax(1).tolist() == [0, 1, 1]
    assert scores[1].tolist() == scores[2].tolist()
