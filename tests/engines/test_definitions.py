import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speedread import Entity
from speedread.engines.definitions import apply_definitions

MARKED = re.compile(r"\[(\w+) ([^]]+)\]")


def parsed(marked):
    entities = []
    while found := MARKED.search(marked):
        label, text = found.groups()
        entities.append(Entity(text, label, found.start(), found.start() + len(text), 0.8))
        marked = marked[: found.start()] + text + marked[found.end() :]
    return marked, entities


def applied(marked):
    text, entities = parsed(marked)
    for entity in reversed(apply_definitions(text, entities)):
        text = f"{text[: entity.start]}[{entity.label} {entity.text}]{text[entity.end :]}"
    return text


@pytest.mark.parametrize(
    ("name", "acronym"),
    [
        ("[ORG World Health Organization]", "WHO"),
        ("[ORG Economic and Financial Crimes Commission]", "EFCC"),
        ("[ORG Department of Justice]", "DoJ"),
        ("[ORG U.S. Food and Drug Administration]", "FDA"),
        ("[ORG Centers for Disease Control and Prevention]", "CDC"),
        ("[ORG Economic Community of West African States]", "ECOWAS"),
        ("[ORG Agência Nacional de Vigilância Sanitária]", "Anvisa"),
        ("[ORG École nationale d'administration]", "ENA"),
        ("[ORG Fondo Monetario Internacional]", "IMF"),
        ("[ORG Bundeskriminalamt]", "BKA"),
        ("[ORG Standard & Poor's]", "S&P"),
        ("[ORG Reserve Bank of India]'s", "RBI"),
        ("«[MISC Affordable Care Act]»", "ACA"),
        ("[LOC Federal Capital Territory]", "FCT"),
        ("[PER Mohammed bin Salman]", "MBS"),
    ],
)
def test_each_mention_takes_the_label_of_the_name(name, acronym):
    right = f"[{MARKED.search(name)[1]} {acronym}]"
    text = "{} warns. The {} ({}) met, and an {}-led team left."
    assert applied(text.format(acronym, name, acronym, f"[ODD {acronym}]")) == text.format(
        right, name, right, right
    )


@pytest.mark.parametrize(
    "text",
    [
        "[PER Friedrich Merz] ([ORG CDU]) spoke for the [ORG CDU].",
        "[PER Sabine Poschmann-Lind] ([ORG SPD]) spoke.",
        "[PER Paul Simon] ([ORG PS]) spoke.",
        "[LOC London] ([ORG AP]) - It rained, [ORG AP] said.",
        "[LOC ASBURY PARK] ([ORG AP]) - It rained.",
        "[LOC Annapolis] ([ORG AP]) It rained.",
        "[ORG Tesla] (TSLA) fell. TSLA rose.",
        "[ORG Microsoft Corp] (NASDAQ: MSFT) fell.",
        "[ORG Bank of America Corporation] (BKAC) fell.",
        "le président ([ORG PS]) de la région",
        "the ruling party ([ORG ANC]) won",
        "[ORG World Health Organization] (WHO are they?) said WHO",
    ],
)
def test_other_brackets_define_nothing(text):
    assert applied(text) == text


@pytest.mark.parametrize(
    ("words", "acronym"),
    [
        ("the outpatient department", "OPD"),
        ("two special economic zones", "SEZs"),
        ("a memorandum of understanding", "MoU"),
        ("It grew. Artificial intelligence", "AI"),
        ("le produit intérieur brut", "PIB"),
    ],
)
def test_an_acronym_of_common_words_is_no_entity(words, acronym):
    text = f"{words} ({{0}}) of [LOC Goa], the {{0}} and the [ORG {acronym} Trust]"
    assert applied(text.format(f"[ORG {acronym}]")) == text.format(acronym)


def test_only_whole_words_outside_other_names_are_mentions():
    rest = " [ORG WHO Europe], WHOLE, who, @WHO, #WHO, WHO.int.\nTHE MAN WHO KNEW TOO MUCH"
    defined = "[ORG World Health Organization] ({})"
    assert applied(defined.format("WHO") + rest) == defined.format("[ORG WHO]") + rest


def test_a_mention_gets_the_kind_and_at_least_the_score():
    text = "Cup of Nations (CON), CON, CONs"
    found = [
        Entity("Cup of Nations", "MISC", 0, 14, 0.8, kind="event"),
        Entity("CON", "MISC", 16, 19, 0.9, kind="other"),
        Entity("CON", "ORG", 22, 25, 0.95),
    ]
    assert [(e.text, e.kind, e.score) for e in apply_definitions(text, found)[1:]] == [
        ("CON", "event", 0.9),
        ("CON", "event", 0.8),
        ("CONs", "event", 0.8),
    ]
    assert found[1].kind == "other"


PIECES = [
    "[ORG Aa Bb]",
    "[LOC AB]",
    "[PER B (A]",
    "AB",
    "ABs",
    " (AB)",
    "aaaa bbbb",
    *" ().'Bé😀\n",
]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
@settings(deadline=None)
def test_entities_stay_in_order_and_a_second_pass_keeps_them_so(marked):
    text, entities = parsed(marked)
    for _ in range(2):
        entities = apply_definitions(text, entities)
        edges = [edge for each in entities for edge in (each.start, each.end)]
        assert edges == sorted(edges)
        assert all(text[each.start : each.end] == each.text for each in entities)
