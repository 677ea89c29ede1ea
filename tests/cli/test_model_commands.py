import json

import pytest

from speedread.catalog import locate
from speedread.cli.main import main

GOLD = "Angela B-PER\nMerkel I-PER\nflew O\nto O\nOslo B-ORG\n. O\n"


@pytest.fixture
def gold(tmp_path):
    (tmp_path / "gold.conll").write_text(GOLD)
    return str(tmp_path / "gold.conll")


def test_evaluate_prints_scores_confusions_and_errors(gold, capsys):
    assert main(["evaluate", gold]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["PER", "100.00", "100.00", "100.00", "1"] in rows
    assert ["all", "50.00", "50.00", "50.00", "2"] in rows
    assert ["ORG", "1", "0", "0", "0"] in rows
    assert ["1", "ORG", "LOC", "'Oslo'"] in rows


def test_evaluate_prints_json(gold, capsys):
    assert main(["evaluate", gold, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["precision"], result["recall"], result["f1"]) == (50, 50, 50)
    assert result["confusion"] == {"ORG": {"LOC": 1}, "PER": {"PER": 1}}


def test_evaluate_can_pass_over_labels(gold, capsys):
    assert main(["evaluate", gold, "--json", "--labels", "PER, ORG"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["precision"], result["recall"]) == (100, 50)
    assert main(["evaluate", gold, "--labels", "PERSON"]) == 2
    assert "no label 'PERSON'" in capsys.readouterr().err


def test_info_shows_the_card(capsys):
    assert main(["info"]) == 0
    card = capsys.readouterr().out
    assert "labels: LOC, MISC, ORG, PER\n" in card
    assert "\n  conll2003-en test F1: " in card


@pytest.mark.parametrize("command", ["tag", "evaluate"])
def test_a_truncated_model_gets_a_one_line_error(tmp_path, gold, capsys, command):
    cut = tmp_path / "cut.model"
    cut.write_bytes(locate("en").read_bytes()[:5000])
    assert main([command, gold, "--model", str(cut)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "truncated" in line


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--output", "no/folder/x.model"], "a folder that exists"),
        (["--teacher", "en"], "go together"),
        (["--engine", "sieve", "--base", "en"], "only the window engine"),
        (["--epochs", "0"], "1 or more"),
        (["--dev", "missing.conll"], "missing.conll: No such file"),
    ],
)
def test_train_refuses_bad_flags_before_it_trains(tmp_path, gold, capsys, flags, cause):
    assert main(["train", gold, "--output", str(tmp_path / "x.model"), *flags]) == 2
    assert cause in capsys.readouterr().err
