import random

import pytest
from seqeval import metrics

from speedread import Entity
from speedread.catalog import locate
from speedread.engines import load_engine
from speedread.modelfile import read_model
from speedread.text import Tokens
from speedread.training.corpus import read_columns, read_conll
from speedread.training.example import Example, Span
from speedread.training.scoring import Evaluation, evaluate


def assert_agrees_with_seqeval(score, gold, predicted):
    assert score.precision == pytest.approx(100 * metrics.precision_score(gold, predicted))
    assert score.recall == pytest.approx(100 * metrics.recall_score(gold, predicted))
    assert score.f1 == pytest.approx(100 * metrics.f1_score(gold, predicted))


def test_scores_agree_with_seqeval_on_arbitrary_tags():
    choose = random.Random(0).choices
    gold, predicted = (
        [choose(["O", "O", "B-A", "I-A", "B-B", "I-B"], k=8) for _ in range(300)] for _ in range(2)
    )
    words = [["w"] * 8] * 300
    found = Example.from_tags(words, predicted).spans
    evaluation = Evaluation()
    evaluation.add(
        Example.from_tags(words, gold), [Entity("w", label, *span, 1) for *span, label in found]
    )
    assert_agrees_with_seqeval(evaluation.score(), gold, predicted)


def test_scores_agree_with_seqeval_on_the_models_own_predictions(data_dir):
    path = data_dir / "conll2003-en/dev.conll"
    find = load_engine(read_model(locate("en"))).find
    gold = [[row[-1] for row in rows] for document in read_columns(path) for rows in document]
    predicted = []
    for example in read_conll(path):
        spans = [Span(each.start, each.end, each.label) for each in find(example.tokens)]
        tags = Example(example.tokens, spans).bilou_tags()
        tags = [{"U": "B", "L": "I"}.get(tag[0], tag[0]) + tag[1:] for tag in tags]
        predicted += [tags[first:stop] for first, stop in example.tokens.sentence_ranges()]
    assert_agrees_with_seqeval(evaluate(find, read_conll(path)).score(), gold, predicted)


def test_errors_confusions_and_calibration_are_tallied():
    tokens = Tokens.from_sentences([["a", "b", "c", "d"]])
    evaluation = Evaluation()
    evaluation.add(
        Example(tokens, [Span(0, 1, "X"), Span(2, 3, "X"), Span(4, 5, "Y")]),
        [Entity("a", "X", 0, 1, 0.95), Entity("b", "Y", 2, 3, 0.95), Entity("d", "Y", 6, 7, 0.3)],
    )
    assert evaluation.score("X") == pytest.approx((100, 50, 200 / 3, 2))
    assert set(evaluation.errors) == {("b", "X", "Y"), ("c", "Y", "O"), ("d", "O", "Y")}
    assert evaluation.calibration_error() == pytest.approx((0.9 + 0.3) / 3)
