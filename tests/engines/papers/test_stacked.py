from itertools import product

import numpy as np
import pytest

from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.stacked.ngrams import Ngrams, count_ngrams
from speedread.engines.papers.stacked.rules import Rules
from speedread.engines.papers.stacked.templates import Chunks
from speedread.engines.papers.stacked.typer import forward_backward, windows
from speedread.text import Tokens
from speedread.training.papers.stacked.rule_learning import learn_rules


def untagged(*sentences):
    batch = TokenBatch([Tokens.from_sentences([each.split() for each in sentences])])
    return batch, Chunks(batch, np.zeros(len(batch), np.int32), 3)


def rules_for(templates, sentences, truth):
    (batch, chunks), store = untagged(*sentences), Store()
    learn_rules(store, templates, batch, chunks, np.array(truth, np.int32), batch.everywhere)
    return store


def applied(store, *sentences):
    batch, chunks = untagged(*sentences)
    Rules(store, 3).apply(batch, chunks, batch.everywhere)
    return chunks[:].tolist()


def test_a_rule_builds_on_what_an_earlier_rule_did():
    sentences = ["mr a b", "mr c d", "mr e", "so a b", "so c d"]
    store = rules_for(["form:-1", "chunk:-1"], sentences, [0, 1, 2, 0, 1, 2, 0, 1, *[0] * 6])
    assert store.arrays["rules"][:, [0, 3]].tolist() == [[0, 1], [1, 2]]
    assert applied(store, "mr x y z", "mr x", "y mr", "x") == [0, 1, 2, 0, 0, 1, 0, 0, 0]


def test_a_rule_must_fix_two_errors_more_than_it_makes():
    assert not len(rules_for(["form:0"], "aaa", [1, 1, 0]).arrays["rules"])
    assert len(rules_for(["form:0"], "aaaa", [1, 1, 1, 0]).arrays["rules"]) == 1


def test_a_template_can_ask_about_any_of_several_places():
    store = rules_for(["form:-2..-1"], ["in a b c", "in d"], [0, 1, 1, 0, 0, 1])
    assert applied(store, "x in x x x") == [0, 0, 1, 1, 0]


@pytest.mark.parametrize("history", [[1, 2, 3, 4], [1, 1, 1, 1], [9, 9, 9, 9]])
def test_ngram_probabilities_sum_to_one(history):
    symbols = np.random.default_rng(0).integers(1, 5, 400).astype(np.uint64)
    store, owner = Store(), np.zeros(1, int)
    count_ngrams(store, owner, windows(symbols, np.arange(400) % 20 == 0))
    grams = [np.arange(1, 7), *(np.array([each]) for each in history)]
    probabilities = np.exp(Ngrams(store).log_probabilities(owner, grams, np.array(1 / 6)))
    assert probabilities.sum() == pytest.approx(1, abs=1e-5)
    assert probabilities[:4].min() > probabilities[4] > 0


def test_forward_backward_sums_over_every_assignment():
    scores = np.random.default_rng(0).normal(size=(4, 3, 3))
    expected = np.zeros((4, 3))
    for path in product(range(3), repeat=5):
        expected[range(4), path[1:]] += np.exp(scores[range(4), path[:-1], path[1:]].sum())
    assert forward_backward(scores) == pytest.approx(expected / expected.sum(1, keepdims=True))
