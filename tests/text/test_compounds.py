import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speedread.text import Tokenizer, Tokens, split_compounds

tokenize = Tokenizer("en")
PIECES = [*"--\u2011aXé1. \n\u200b\ud800😀", "U.S.", "based", "@", "www."]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a London-based firm", ["a", "London", "", "based", "firm"]),
        ("U.S.\u2011China talks", ["U.S.", "", "China", "talks"]),
        ("Covid-19-related", ["Covid-19", "", "related"]),
        ("Oslo - Bergen -- 3-2", ["Oslo", "-", "Bergen", "--", "3-2"]),
        ("ann-lee@my-firm.com", ["ann-lee@my-firm.com"]),
        ("https://my-firm.com/about-us", ["https://my-firm.com/about-us"]),
    ],
)
def test_a_word_is_cut_where_a_letter_follows_its_hyphen(text, words):
    assert split_compounds(tokenize(text)).words() == words


def test_given_tokens_stay_whole():
    assert split_compounds(Tokens.from_sentences([["London-based"]])).words() == ["London-based"]


def test_a_compound_that_opens_a_sentence_opens_one_only():
    sentences = split_compounds(tokenize("It rained. Pro-war crowds left.")).sentences()
    assert sentences == [["It", "rained", "."], ["Pro", "", "war", "crowds", "left", "."]]


def test_one_endless_compound():
    assert len(split_compounds(tokenize("a-" * 10**5 + "a"))) == 2 * 10**5 + 1


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
@settings(max_examples=1000, deadline=None)
def test_parts_make_up_the_tokens_and_are_hashed_as_training_does(text):
    whole = tokenize(text)
    finer = split_compounds(whole)
    rejoined = "".join(text[start : max(end, start + 1)] for start, end in finer.spans())
    assert rejoined == "".join(whole.words())
    assert len(finer.sentences()) == len(whole.sentences())
    assert finer.fingerprints() == Tokens.from_sentences([finer.words()]).fingerprints()
    assert split_compounds(finer) is finer
