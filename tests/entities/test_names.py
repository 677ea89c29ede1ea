import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speedread import Entity
from speedread.entities.names import fill_names

MENTION = re.compile(r"\[(\w+) ([^]]+)]")


def names(marked):
    """The names of the entities in a text, which are marked as in `[PER Ann Lee]`."""
    entities, marks = [], 0
    for found in MENTION.finditer(marked):
        start = found.start() - marks
        entities.append(Entity(found[2], found[1], start, start + len(found[2]), 1.0))
        marks += len(found[0]) - len(found[2])
    fill_names(entities, MENTION.sub(r"\2", marked))
    return [entity.name for entity in entities]


@pytest.mark.parametrize(
    ("label", "short", "full"),
    [
        ("PER", "Ford", "Ellen Ford"),
        ("PER", "FORD", "Ellen Ford"),
        ("PER", "Xi", "Xi Jinping"),
        ("PER", "O'Neill", "Sean O’Neill"),
        ("PER", "MÜLLER", "Jan Müller"),
        ("PER", "van Dam", "Els van Dam"),
        ("PER", "Rashid", "Omar al-Rashid"),
        ("PER", "al-Rashid", "Omar al-Rashid"),
        ("PER", "Ann Lee", "Ann B. Lee"),
        ("PER", "Hale", "Tom Hale Jr."),
        ("PER", "AOC", "Ana Ortiz-Cano"),
        ("PERSON", "Ford", "Ellen Ford"),
        ("ORG", "Norvex", "Norvex Inc."),
        ("ORG", "Norvex", "Norvex Holdings, S.A."),
        ("ORG", "Hale Rowe", "The Hale Rowe & Co"),
        ("ORG", "WHO", "World Health Organization"),
        ("ORG", "Nato", "North Atlantic Treaty Organization"),
        ("ORG", "FBI", "Federal Bureau of Investigation"),
        ("ORG", "DoJ", "Department of Justice"),
        ("ORG", "APEC", "Asia-Pacific Economic Cooperation"),
        ("ORG", "GM", "General Motors Co."),
        ("LOC", "U.S.", "United States"),
    ],
)
def test_a_short_form_gets_the_full_one_wherever_it_stands(label, short, full):
    assert names(f"[{label} {short}], [{label} {full}], [{label} {short}]") == [full] * 3


@pytest.mark.parametrize(
    "marked",
    [
        "[PER Ann Lee], [PER Bo Lee], [PER Lee]",
        "[PER Tom Hale], [PER Tom Hale Jr.], [PER Hale]",
        "[PER Tom A. Hale], [PER Tom B. Hale], [PER Tom Hale], [PER Hale]",
        "[PER Ann James], [PER James Cole], [PER James]",
        "[PER Tom Hale], Mr. [PER Hale] and Mrs [PER Hale]",
        "[PER Ellen Ford], [ORG Ford], [LOC Ford]",
        "[PER Sara Ann Moss], [PER Sam]",
        "[ORG Norvex Energy AG], [ORG Norvex]",
        "[ORG Norvex AG], [ORG Norvex Ltd], [ORG Norvex]",
        "[ORG Zentra Inc], [ORG Zentra+]",
        "[ORG African Union], [ORG Aston University], [ORG AU]",
        "[LOC New York], [LOC York]",
        "[LOC ADDIS PARK] ([ORG AP]) -- [ORG White House] ([ORG AP])",
        "[ORG Real Norte] ([ORG ESP])",
        "[LOC OSLO] and [LOC Oslo]",
        "[PER a b c d e f g h i j k Lee], [PER Lee]",
    ],
)
def test_nothing_is_guessed(marked):
    assert names(marked) == [text for _, text in MENTION.findall(marked)]


@pytest.mark.parametrize(
    ("short", "full"),
    [("CDC", "Centers for Disease Control and Prevention"), ("MSF", "Doctors Without Borders")],
)
def test_a_definition_in_brackets_beats_initials(short, full):
    rival = " ".join(f"{letter}x" for letter in short)
    assert names(f"[ORG {rival}], [ORG {full}] ([ORG {short}]), [ORG {short}]")[2:] == [full] * 2


def test_forms_of_one_name_lead_to_the_longest():
    assert names("[PER Ann Lee], [PER Lee], [PER Ann B. Lee]") == ["Ann B. Lee"] * 3


def test_a_headline_does_not_lend_its_capitals():
    assert names("[PER ANN LEE], [PER Ann Lee], [PER Lee]")[2] == "Ann Lee"


@pytest.mark.parametrize("gap", ["\n", " \r\n  ", "\u2028", "\u00a0", "  "])
def test_names_are_on_one_line(gap):
    assert names(f"[PER Peter{gap}Lang], [PER Lang]") == ["Peter Lang"] * 2


def test_a_hundred_thousand_entities():
    marked = " ".join(f"[PER Ann Lee{i}] [PER Lee{i}]" for i in range(50_000))
    assert names(marked)[1::2] == [f"Ann Lee{i}" for i in range(50_000)]


def test_an_entity_of_another_text_is_refused():
    with pytest.raises(ValueError, match="no entity of this text"):
        fill_names([Entity("Lee", "PER", 10, 13, 1.0)], "Lee")


words = st.sampled_from(["Ann", "Lee", "AL", "al-", "The", "Inc.", "&", ".", "(", "\n"]) | st.text(
    st.characters(exclude_categories=(), exclude_characters="[]"), min_size=1, max_size=4
)
mentions = st.lists(words, min_size=1, max_size=12).map(" ".join).map(str.strip).filter(bool)


@given(st.lists(st.tuples(st.sampled_from(["PER", "ORG"]), mentions)))
def test_every_name_is_some_mention_with_the_same_label(marked):
    found = names(", ".join(f"[{label} {text}]" for label, text in marked))
    allowed = {(label, " ".join(text.split())) for label, text in marked}
    assert all((label, name) in allowed for (label, _), name in zip(marked, found, strict=True))
