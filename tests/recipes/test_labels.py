import json
from itertools import pairwise
from pathlib import Path

import pytest

import speedread
from recipes import sources
from recipes.corpora.held_out import is_trainable, trainable_articles
from recipes.corpora.labelled import FOLDER, read_labelled, read_names
from recipes.corpora.news import BENCHMARK_TEXT, articles, raw_files
from recipes.scheme import KINDS, LABELS
from recipes.settings import HELD_OUT, MODELS
from recipes.sources import Data

MEANINGS = {(label,) for label in LABELS if label != "MISC"} | {("MISC", kind) for kind in KINDS}
OWN = Data(Path())


def records(pattern):
    paths = OWN.own_files(f"{FOLDER}/{pattern}")
    assert paths
    return [json.loads(line) for path in paths for line in path.read_text().splitlines()]


def test_labels_are_in_order_and_within_their_passages():
    for record in records("*.jsonl"):
        edges = [0, *(edge for entity in record["entities"] for edge in entity[:2])]
        assert all(a <= b for a, b in pairwise([*edges, record["end"] - record["start"]]))
        assert {tuple(entity[2:]) for entity in record["entities"]} <= MEANINGS
    for language in speedread.LANGUAGES:
        assert {tuple(filter(None, name[1:])) for name in read_names(OWN, language)} == MEANINGS


def test_no_scored_article_is_trained_on(data_dir):
    dev, test, train, corrected = (
        {(record["file"], record["article"]) for record in records(f"*-{part}.jsonl")}
        for part in ("dev", "test", "train", "corrected")
    )
    assert not dev & test
    assert not (dev | test) & (train | corrected)
    data = Data(data_dir)
    raw = "\n".join(trainable_articles(data, "news-it/news.jsonl.xz"))
    assert not [each for each in read_labelled(data, "it-dev", "it") if each.tokens.text in raw]


@pytest.mark.parametrize("prefix", ["world", "fr", "pt"])
def test_the_outlets_that_score_a_model_teach_it_nothing(prefix, data_dir):
    data = Data(data_dir)

    def found(part):
        listed = records(f"{prefix}-{part}.jsonl")
        return [(each["file"], *articles(data, each["file"])[each["article"]]) for each in listed]

    scored = found("dev") + found("test")
    assert {outlet for *_, outlet in scored} <= set(HELD_OUT)
    assert all(is_trainable(data, *each) for each in found("train"))
    # The same story from another outlet is kept out too.
    assert not any(is_trainable(data, file, text, "elsewhere") for file, text, _ in scored)
    assert not any(is_trainable(data, file, "Other news.", outlet) for file, _, outlet in scored)


def test_no_recipe_names_a_scored_set_for_training():
    for row in MODELS.values():
        taught = {name for phase in row.draft + row.phases for name in phase.mixture}
        assert not taught & {row.dev, row.test, f"{row.corpus}/dev", f"{row.corpus}/test"}
        assert not {row.test, f"{row.corpus}/test"} & set(row.calibration)


def test_the_benchmark_text_is_out_of_reach(data_dir):
    assert BENCHMARK_TEXT not in raw_files(Data(data_dir), "en")
    with pytest.raises(speedread.InputError, match="benchmark text"):
        articles(Data(data_dir), BENCHMARK_TEXT)


def test_labels_are_not_laid_on_another_text(data_dir, tmp_path, monkeypatch):
    record = records("it-dev.jsonl")[0]
    (tmp_path / FOLDER).mkdir(parents=True)
    moved = json.dumps({**record, "article": record["article"] + 1})
    (tmp_path / FOLDER / "moved.jsonl").write_text(moved)
    monkeypatch.setattr(sources, "_RECIPES", tmp_path)
    with pytest.raises(speedread.InputError, match="is not the text that was labelled"):
        read_labelled(Data(data_dir), "moved", "it")
