from pathlib import Path

import pytest

from speedread import InputError
from speedread.entities.lists.files import read_entries

SAMPLES = Path(__file__).with_name("lists")
CSV = (SAMPLES / "sample.csv").read_text(encoding="utf-8")
ENTRIES = [
    ("Zentra+", "PRODUCT", None),
    ("Norvex, Inc.", "ORG", "Norvex"),
    ("Café Müller", "ORG", "Müller Gastro GmbH"),
    ("Getty Images", "O", None),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "list.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [entry[1:4] for entry in read_entries(path)]

    return read


def separated_by(delimiter):
    return CSV.replace(",", delimiter).replace(f'"Norvex{delimiter} Inc."', "Norvex, Inc.")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("sample", ["sample.csv", "sample.jsonl"])
def test_samples_however_saved(read, sample, line_end, encoding):
    content = (SAMPLES / sample).read_text(encoding="utf-8")
    assert read(content.replace("\n", line_end).encode(encoding)) == ENTRIES


@pytest.mark.parametrize(
    "content",
    [
        separated_by(";"),
        separated_by("\t"),
        "sep=;\n" + separated_by(";"),
        "Watch list,,\n\n" + CSV,
        CSV.replace("text,label,name", '"Text", LABEL ,Name'),
        CSV.replace("\n", "\n,,\n\n"),
        CSV.replace("\n", ",,\n"),
        CSV.replace(",\n", "\n"),
        CSV.replace("ORG", " org "),
        CSV.replace("Café Müller", '"Café\nMüller "'),
        CSV.replace("Getty", "text,label,name\nGetty"),
        "".join(f"note,{line}\n" for line in CSV.splitlines()),
    ],
)
def test_csv_as_spreadsheets_save_it(read, content):
    assert read(content) == ENTRIES


def test_columns_may_come_in_any_order(read):
    assert read("label,text\nLOC,Oslo") == [("Oslo", "LOC", None)]


def test_a_list_that_begins_with_a_standard_label_needs_no_header(read):
    assert read("Oslo;LOC\nUN;ORG;United Nations") == [
        ("Oslo", "LOC", None),
        ("UN", "ORG", "United Nations"),
    ]


def test_a_list_may_have_no_entries(read):
    assert read("text,label\n") == []


def test_labels_are_normalised(read):
    assert [label for _, label, _ in read("text,label\na,ＯＲＧ\nb,Cafe\u0301")] == ["ORG", "Café"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\nentity,type\nOslo,LOC", "line 2: expected a header"),
        ("\n", "line 1: the file is empty"),
        ("text,label\nМосква,LOC".encode("cp1251"), "line 2: .* save the file as UTF-8"),
        ("text,label\n北京,LOC".encode("gbk"), "line 2: .* save the file as UTF-8"),
        ("text,label\nWałęsa,PER".encode("cp1250"), "line 2: .* save the file as UTF-8"),
        (CSV.encode("mac-roman"), "line 4: .* save the file as UTF-8"),
        (CSV.encode() + b"Bod\xc3,LOC", "line 6: .* save the file as UTF-8"),
        ("text,label,text\n", "line 1: two columns are headed 'text'"),
        ('text,label\n"A\nB",LOC\nOslo', "line 4: 'Oslo' has no label"),
        ("text,label\n,LOC", "line 2: the text is missing"),
        ("text,label\nNorvex, Inc.,ORG", "line 2: more cells .* double quotes"),
        ("text,label,name\nLee, Ann,PER", "line 2: the label is 'Ann' .* double quotes"),
        ("text,label\nGetty,0", "line 2: '0' is no label"),
        ("text,label\nOslo,#N/A", "line 2: '#N/A' is no label"),
        ('text,label\n"Oslo,LOC\nBergen,LOC', "line 2: a double quote is unclosed"),
        ('{"text": "A", "label": "O"}\n\n{"text"', "line 3: expected one JSON object a line"),
        ('[{"text": "A", "label": "O"}]', "line 1: expected one JSON object a line"),
        ('{"text": 7, "label": "O"}', 'line 1: "text" must be a string'),
        (b"PK\x03\x04\x14\0\x06\0\x08\0\0\0!\0", "is not a text file"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"list.txt.*{message}"):
        read(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"cannot read the entity list .*absent\.csv"):
        read_entries(tmp_path / "absent.csv")
