import io

import pytest

from speedread import InputError
from speedread.text.decoding import decode_lines, decode_text, legacy_encoding, read_text

TEXT = "„Spaß“ in Zürich – for 5 €\r\nsaid José.\n"
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def lines(data, limit=1000, encoding=None):
    return list(decode_lines(io.BufferedReader(io.BytesIO(data)), encoding, limit=limit))


@pytest.mark.parametrize("encoding", [*UNICODE, "cp1252"])
def test_usual_encodings_need_no_option(encoding):
    assert decode_text(TEXT.encode(encoding)) == TEXT
    assert lines(TEXT.encode(encoding)) == TEXT.splitlines(keepends=True)


def test_utf8_cut_inside_a_character_stays_utf8():
    assert decode_text("Zürich, Genève, Malmö".encode()[:-1]) == "Zürich, Genève, Malm\ufffd"


def test_a_legacy_byte_pasted_into_utf8_is_read():
    assert decode_text("Zürich, Genève, ".encode() + b"Zo\xeb") == "Zürich, Genève, Zoë"


def test_a_given_encoding_yields_to_unicode():
    assert decode_text("Zürich".encode("mac-roman"), "mac-roman") == "Zürich"
    assert decode_text("Zürich".encode(), "mac-roman") == "Zürich"


@pytest.mark.parametrize("head", ['<?xml version="1.0" encoding="{}"?>\n', "<meta charset={}>\n"])
@pytest.mark.parametrize(
    ("label", "actual", "word"),
    [
        ("iso-8859-2", "iso-8859-2", "Łódź"),
        ("iso-8859-1", "cp1252", "“Köln”"),
        ("iso-8859-1", "utf-8", "Köln"),
        ("utf-8", "cp1252", "Köln"),
        ("base64", "cp1252", "Köln"),
    ],
)
def test_a_declared_encoding_counts_unless_it_is_false(head, label, actual, word):
    data = (head.format(label) + word).encode(actual)
    assert decode_text(data).endswith(word)
    assert lines(data)[-1] == word


def test_an_unknown_label_has_no_codec():
    assert legacy_encoding("no-such") is None


def test_joined_files_keep_their_own_encodings():
    data = "Köln\n".encode("utf-8-sig") + "Köln\r".encode("cp1252") + "Köln".encode("utf-8-sig")
    assert lines(data) == ["Köln\n", "Köln\r", "Köln"]


@pytest.mark.parametrize("limit", range(4, 12))
def test_a_long_line_is_never_cut_inside_a_character(limit):
    text = "aé€😀" * 20
    pieces = lines(text.encode(), limit)
    assert "".join(pieces) == text
    assert max(map(len, pieces)) <= limit + 3


def test_read_text_unifies_line_ends_and_refuses_binary(tmp_path):
    path = tmp_path / "names.csv"
    path.write_bytes("a\r\nb\rc\n".encode("utf-16"))
    assert read_text(path) == "a\nb\nc\n"
    path.write_bytes(b"PK\x03\x04\x14\0\0\0\x08\0\x17\x93")
    with pytest.raises(InputError, match="not a text file"):
        read_text(path)
