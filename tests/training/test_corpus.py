import json
import lzma

import pytest

from speedread import InputError
from speedread.text import Tokenizer
from speedread.training.corpus import read_examples
from speedread.training.example import Example, Span

tokenize = Tokenizer("en")
WORDS = ["Ann", "Lee", "Bo", "met", "Acme"]
ENTITIES = [("Ann Lee", "PER"), ("Bo", "PER"), ("Acme", "MY-ORG")]
TEXT = "Ann Lee Bo met Acme"
IOB2 = "B-PER I-PER B-PER O B-MY-ORG"


def conll(tags, gap=" "):
    return "".join(f"{word}{gap}{tag}\n" for word, tag in zip(WORDS, tags.split(), strict=True))


def read(tmp_path, content, name="data.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [
        [(example.tokens.text[start:end], label) for start, end, label in example.spans]
        for example in read_examples(tmp_path / name, tokenize)
    ]


@pytest.mark.parametrize(
    "content",
    [
        conll("I-PER I-PER B-PER O I-MY-ORG"),
        conll(IOB2),
        conll("B-PER L-PER U-PER O U-MY-ORG"),
        conll("B-PER E-PER S-PER O S-MY-ORG"),
        conll(IOB2, "\tNNP\t"),
        "# text = a comment\n" + conll(IOB2),
        "-DOCSTART- -X- O\n\n" + conll(IOB2) + "\n\n",
        conll(IOB2).replace("\n", "\r\n").encode("utf-16"),
        conll(IOB2).encode("utf-8-sig"),
        json.dumps(
            [
                {
                    "text": TEXT,
                    "entities": [[0.0, 7.0, "PER "], ["8", "10", "PER"], [15, 19, "MY-ORG"]],
                }
            ],
            indent=2,
        ),
        json.dumps({"text": TEXT, "entities": [[15, 19, "MY-ORG"], [0, 8, "PER"], [8, 10, "PER"]]}),
        json.dumps(
            {
                "text": TEXT,
                "spans": [
                    {"start": TEXT.index(text), "end": TEXT.index(text) + len(text), "label": label}
                    for text, label in ENTITIES
                ],
            },
            separators=(" , ", " : "),
        ).replace("{", "{ ", 1),
    ],
)
def test_every_scheme_and_encoding_gives_the_same_entities(tmp_path, content):
    assert read(tmp_path, content) == [ENTITIES]


def test_a_compressed_file_is_read_in_place(tmp_path):
    assert read(tmp_path, lzma.compress(conll(IOB2).encode()), "data.conll.xz") == [ENTITIES]


def test_a_hash_sign_can_be_a_word(tmp_path):
    assert read(tmp_path, "# B-X\n1 I-X\n") == [[("# 1", "X")]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no labelled text"),
        ("Ann B-PER\nLee\n", "line 2: expected a word and, last, a tag"),
        ("Ann PER\n", "line 1: expected a word and, last, a tag"),
        ('{"text": "Ann", "entities": []}\n{"text"', "line 2: not JSON"),
        ('{"text": "Ann"}', 'line 1: expected a "text" and a list'),
        ('{"text": "Ann", "entities": [[0, 9, "PER"]]}', "outside the text"),
        ('{"text": "Ann", "entities": [{"start": 0}]}', 'needs a "start", an "end"'),
        ('{"text": "Ann Lee", "entities": [[0, 7, "A"], [4, 7, "B"]]}', "overlap"),
        (
            '{"text": "Ann", "entities": [{"text": "Ann", "start": 0, "end": 2, "label": "A"}]}',
            "where the text has 'An'",
        ),
    ],
)
def test_bad_data_is_reported_with_its_line(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_spans_widen_to_tokens_and_stop_at_sentence_ends():
    tokens = tokenize("An Oslo-Bergen train\n\nNew Year")
    example = Example(tokens, [Span(3, 7, "A"), Span(8, 14, "B"), Span(15, 30, "C")])
    assert example.bilou_tags() == ["O", "U-A", "U-C", "B-C", "L-C"]
