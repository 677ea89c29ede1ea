import pytest

from speedread.text import Tokenizer
from speedread.training import casing
from speedread.training.example import Example, Span

tokenize = Tokenizer("en")
TEXT = "In Gießen, the U.S.-led team\n\nwon't meet Bo Ek."
EXAMPLE = Example(tokenize(TEXT), [Span(3, 9, "LOC"), Span(15, 19, "LOC"), Span(41, 46, "PER")])


@pytest.mark.parametrize(
    ("rewrite", "text"),
    [
        (casing.capitalise, "In Gießen, The U.S.-Led Team\n\nWon't Meet Bo Ek."),
        (casing.headline, "In Gießen, the U.S.-Led Team\n\nWon't Meet Bo Ek."),
        (str.upper, TEXT.upper()),
    ],
)
def test_recased_text_keeps_its_spans(rewrite, text):
    recased = casing.rewritten(EXAMPLE, tokenize, rewrite)
    assert recased.tokens.text == text
    assert [text[start:end].upper() for start, end, _ in recased.spans] == [
        "GIESSEN",
        "U.S.",
        "BO EK",
    ]


def test_speech_has_no_capitals_punctuation_or_paragraphs():
    speech = casing.rewritten(EXAMPLE, tokenize, casing.spoken, one_line=True)
    assert speech.tokens.sentences() == [
        ["in", "gießen", "the", "us-led", "team", "wo", "n't", "meet", "bo", "ek"]
    ]
    assert speech.tokens.text[slice(*speech.spans[2][:2])] == "bo ek"
