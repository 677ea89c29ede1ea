import json
from itertools import pairwise
from random import Random

import pytest

import speedread
from recipes import labelled
from recipes.forms import Forms
from recipes.labelled import FOLDER, read_labelled, read_names, trainable_articles
from recipes.news import BENCHMARK_TEXT, articles, raw_files
from recipes.scheme import KINDS, LABELS
from tests.texts import CASES, LIVE_CASES

MEANINGS = {(label,) for label in LABELS if label != "MISC"} | {("MISC", kind) for kind in KINDS}


def records(pattern):
    paths = sorted(FOLDER.glob(pattern))
    assert paths
    return [json.loads(line) for path in paths for line in path.read_text().splitlines()]


def test_labels_are_in_order_and_within_their_passages():
    for record in records("*.jsonl"):
        edges = [0, *(edge for entity in record["entities"] for edge in entity[:2])]
        assert all(a <= b for a, b in pairwise([*edges, record["end"] - record["start"]]))
        assert {tuple(entity[2:]) for entity in record["entities"]} <= MEANINGS
    for language in speedread.LANGUAGES:
        assert {tuple(filter(None, name[1:])) for name in read_names(language)} == MEANINGS


def test_no_dev_article_is_trained_on(data_dir):
    dev, train, corrected = (
        {(record["file"], record["article"]) for record in records(f"*-{part}.jsonl")}
        for part in ("dev", "train", "corrected")
    )
    assert not dev & (train | corrected)
    raw = "\n".join(trainable_articles(data_dir, "news-it/news.jsonl.xz"))
    assert not [each for each in read_labelled(data_dir, "it-dev", "it") if each.tokens.text in raw]


def test_the_benchmark_text_is_out_of_reach(data_dir):
    assert BENCHMARK_TEXT not in raw_files(data_dir, "en")
    with pytest.raises(speedread.InputError, match="benchmark text"):
        articles(data_dir, BENCHMARK_TEXT)


def test_labels_are_not_laid_on_another_text(data_dir, tmp_path, monkeypatch):
    record = records("it-dev.jsonl")[0]
    (tmp_path / "moved.jsonl").write_text(json.dumps({**record, "article": record["article"] + 1}))
    monkeypatch.setattr(labelled, "FOLDER", tmp_path)
    with pytest.raises(speedread.InputError, match="is not the text that was labelled"):
        read_labelled(data_dir, "moved", "it")


@pytest.mark.parametrize("language", speedread.LANGUAGES)
def test_generated_text_has_every_slot_filled_and_is_no_test_case(language, data_dir):
    forms, random = Forms(data_dir, language), Random(0)
    examples = [forms.generate(random) for _ in range(2000)]
    texts = {example.tokens.text for example in examples}
    assert not [text for text in texts if "{" in text or "|" in text]
    assert not texts & {case["text"] for case in CASES + LIVE_CASES}
    assert {span.label for example in examples for span in example.spans} == set(LABELS)
