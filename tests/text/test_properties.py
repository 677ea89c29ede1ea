import re
import unicodedata
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from speedread.text import Tokenizer, Tokens
from tests.texts import ARTICLE

PIECES = [
    *"aIxé1.,'’\"-/:@&$%+()?…— \n\r\0\u200b\u200d\u0301\ufe0f\ud800😀🇳\u2029",
    *["The", "Mr", "Inc", "No", "U.S", "n't", "'s", "and", " and ", "com", "www.", "http://"],
    *["cannot", "und", "dell", "po", "Mass", "\n\n", "l'", "qu", "n", "º", "«", "»"],
]
texts = st.one_of(
    st.text(st.characters(exclude_categories=())),
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
)
tokenizers = st.sampled_from(list(map(Tokenizer, ["en", "de", "es", "nl", "it", "fr", "pt", "xx"])))
thorough = settings(max_examples=1000, deadline=None)


def is_blank(character):
    name = unicodedata.name(character, "")
    return unicodedata.category(character) in ("Zs", "Zl", "Zp", "Cc", "Cf") or bool(
        re.search(
            "VARIATION SELECTOR-|HANGUL.* FILLER|GRAPHEME JOINER|PATTERN BLANK|OBJECT R", name
        )
    )


@thorough
@given(tokenizers, texts)
def test_tokens_are_in_order_and_cover_all_that_is_visible(tokenizer, text):
    done = 0
    for start, end in tokenizer(text).spans():
        assert done <= start < end <= len(text)
        assert all(map(is_blank, text[done:start]))
        word = text[start:end]
        assert not any(map(str.isspace, word))
        assert not is_blank(word[0])
        # An emoji's last selector or tag belongs to it.
        assert not is_blank(word[-1]) or not word[0].isalnum() or word[0] == "ℹ"
        done = end
    assert all(map(is_blank, text[done:]))


@thorough
@given(tokenizers, texts)
def test_sentences_hold_every_token_and_no_blank_line(tokenizer, text):
    tokens = tokenizer(text)
    ranges, spans = tokens.sentence_ranges(), tokens.spans()
    assert [i for first, stop in ranges for i in range(first, stop)] == list(range(len(tokens)))
    for first, stop in ranges:
        for (_, end), (start, _) in pairwise(spans[first:stop]):
            assert not re.search(r"\n\s*\n|\u2029", text[end:start])


@thorough
@given(tokenizers, texts)
def test_the_scan_hashes_a_word_as_training_does(tokenizer, text):
    tokens = tokenizer(text)
    assert tokens.fingerprints() == Tokens.from_sentences([tokens.words()]).fingerprints()


@thorough
@given(tokenizers, texts)
def test_curly_and_straight_quotes_are_alike(tokenizer, text):
    straight = tokenizer(text.replace("’", "'"))
    curly = tokenizer(text.replace("'", "’").replace('"', "”"))
    assert curly.spans() == straight.spans()
    assert curly.sentence_ranges() == straight.sentence_ranges()
    assert curly.fingerprints() == straight.fingerprints()


@given(tokenizers, texts, st.sampled_from("€😀"))
def test_the_width_of_the_string_changes_nothing(tokenizer, text, wide):
    assert tokenizer(f"{text}\n\n{wide}").spans()[:-1] == tokenizer(text).spans()


@pytest.mark.parametrize(("unit", "tokens"), [("a", 1), ("a ", 10**6), ("(", 10**6), ("a-b", 1)])
def test_huge_texts(unit, tokens):
    assert len(Tokenizer("en")(unit * 10**6)) == tokens


@pytest.mark.parametrize("wide", ["", "’", "😀"])
def test_tokens_do_not_depend_on_where_the_scanners_window_ends(wide):
    text = f"Mr. Lee's far-right 1,000.5 “café”,\n\n  U.S. a@b.com cannot {'x' * 20} end.{wide}"
    tokenize = Tokenizer("en")
    alone = tokenize(text)
    for shift in range(4096 - len(text) - 2, 4098):
        shifted = tokenize(" " * shift + text)
        assert shifted.spans() == [(start + shift, end + shift) for start, end in alone.spans()]
        assert shifted.fingerprints() == alone.fingerprints()
        assert shifted.sentence_ranges() == alone.sentence_ranges()


@pytest.mark.parametrize("language", ["en", "de", "fr"])
def test_wide_vectors_give_the_tokens_of_the_portable_loops(language):
    wide, portable = Tokenizer(language), Tokenizer(language, wide=False)
    if not wide.scan.__self__.is_wide:
        pytest.skip("this processor has no avx512 with VBMI2")
    plain = ["word", "Élan", "ÀÿÞß×", "UN", "x" * 16, "y" * 17, "z" * 130, "2024", *" " * 9, ", "]

    @settings(max_examples=150, deadline=None)
    @given(st.lists(st.sampled_from(PIECES + 6 * plain), max_size=120).map("".join))
    @example(ARTICLE * 3)
    @example("".join(f"a{chr(code)} {chr(code)}b c {chr(code)} d." for code in range(256)))
    @example("." * 5000)
    def check(text):
        ours, expected = wide(text), portable(text)
        assert ours.__reduce__() == expected.__reduce__()
        assert ours.fingerprints() == expected.fingerprints()

    check()
