import numpy as np
import pytest

from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.lattice import hmm
from speedread.engines.papers.lattice.features import own_features
from speedread.engines.papers.lattice.tagger import best_path
from speedread.text import Tokenizer, Tokens
from speedread.training.papers.lattice.hmm import count_hmm


def test_the_best_path_uses_only_seen_transitions_and_the_fixed_sigmoid():
    # Seen: 0 to 0, 1 to 0, start to 0 and start to 1. The sentence cannot stay in tag 1.
    transitions = np.array([0, 2, 4, 5])
    margins = np.array([[0, 0, 1, 0.5], [-2, 1, 0, 9]], np.float32)
    tags, probabilities = best_path(margins, transitions, np.array([True, False]), 2)
    assert tags.tolist() == [1, 0]
    assert probabilities == pytest.approx(1 / (1 + np.exp([-1, -2])))


@pytest.mark.parametrize("arcs_at_once", [1, 1 << 22])
def test_the_hmm_remembers_two_states(monkeypatch, arcs_at_once):
    monkeypatch.setattr(hmm, "_ARCS_AT_ONCE", arcs_at_once)
    batch = TokenBatch([Tokens.from_sentences([["a", "b", "x"], ["c", "b", "x"]] * 10)])
    tags, store = np.array([0, 0, 1, 0, 0, 2] * 10, np.int32), Store()
    count_hmm(store, batch, tags, 3, batch.everywhere)
    assert hmm.Hmm(store, 3).tags(batch).tolist() == tags.tolist()


def test_a_word_sees_what_followed_its_first_occurrence():
    batch = TokenBatch([Tokenizer("en")(text) for text in ("Bush League won, said Bush", "Bush")])
    features = own_features(batch, np.zeros((7, 2)), np.zeros(7, np.int32), has_pos=False)
    [values] = [each.values for each in features if each.name == "first lower 1"]
    assert values.tolist() == [0, 0, 0, 0, 0, batch["lower"][1], 0]
