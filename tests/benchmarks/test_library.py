import pytest

from benchmarks.library import treebank
from benchmarks.markdown import update_page

GOLD = "``|Go|,|''|said|Norvex|Inc|.\nIt|left|the|U.S.|.\nNot|in|the|text|."


@pytest.fixture
def documents(tmp_path):
    (tmp_path / "ptb-sample/raw").mkdir(parents=True)
    raw = '.START\n\n"Go," said Norvex Inc.\nIt left the U.S.'
    sentences = ["".join(f"{word} X\n" for word in line.split("|")) for line in GOLD.split("\n")]
    for name in ("wsj_0001", "wsj_0002"):
        (tmp_path / "ptb-sample/raw" / name).write_text(raw)
    (tmp_path / "ptb-sample/all.pos").write_text("\n".join(["-DOCSTART- O\n", *sentences, ""]) * 2)
    return treebank.read_documents(tmp_path)[:1]


def scores(documents, output):
    return treebank.score(documents, [[line.split() for line in output.split("|")]])


def test_rewritten_quotes_and_added_stops_are_allowed_for(documents):
    assert documents[0].unplaced == 1
    assert scores(documents, '" Go , " said Norvex Inc . | It left the U.S.') == treebank.Scores(
        100, 100, 100, 100
    )


def test_a_wrong_token_and_a_missed_sentence_are_counted(documents):
    assert scores(documents, '" Go , " said Norvex Inc. It left the U.S.') == treebank.Scores(
        pytest.approx(200 * 10 / 23), 50, 100, 0
    )


def test_a_tool_that_loses_text_is_not_scored(documents):
    with pytest.raises(ValueError, match="changed the text"):
        scores(documents, "Go said Norvex")


def test_only_the_measured_sections_of_a_page_change(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("A\n<!-- one -->\nold\n<!-- /one -->\n<!-- two -->\nold\n<!-- /two -->\n")
    update_page(page, {"two": "new"})
    assert page.read_text().split("\n")[2::3] == ["old", "new"]
