import pytest

from speedread.text import Tokenizer

english = Tokenizer("en")
LONG_LINE = "The council met " + "again and " * 20 + "again"

# A bar marks each sentence's start.
ANY_CASE = [
    "She left the FBI. |Police in the U.S. were not told.",
    "He lives in the U.S. |But Mr. Lee does not.",
    "Norvex Inc. in talks with the U.S. on Monday",
    "The U.S. Senate met at 5 p.m. Monday.",
    "“We are leaving.” |Ana agreed. |(So did Bo.) |Really?! |Yes.",
    '"Why?" she asked. |"Go!" |Nobody went.',
    "Talks ended in Geneva.|Iran objected.",
    'It ended."|Nobody clapped.',
    "Well... maybe . . . maybe not.",
    "A spokesman for Peter\nLang declined.",
    "A spokesman for Peter\r\nLang declined.",
    "Bring these\n|• bread\n|• milk",
    *(
        f"Storm reaches Denmark{gap}|Lars lost his roof"
        for gap in ("\n\n", "\r\n\r\n", "\r\r", " \n \t\u200b\n ", "\u2029")
    ),
    "Ask Mr.\n\n|Lee",
]
CASED = [
    "It weighs 5 kilos approx. and costs 3 fr. per piece.",
    "It works. |iPhones do too.",
    "She joined Norvex Inc. |In May she left.",
    "He waited... |Then he left.",
    "Present were:\n\n|Ann Lee\n|Bo Ek\n|Cy Oh\n|Dee\n|They all left.",
    "Ann\nLee",
    "Prime Minister\nAnn\nLee said no.",
    f"Council news\n|{LONG_LINE}\n|More news",
    f"{LONG_LINE},\nPeter said, and\nthen left",
]


def sentence_starts(text):
    tokens = english(text)
    return [tokens.spans()[first][0] for first, _ in tokens.sentence_ranges()]


def check(marked):
    parts = marked.split("|")
    expected = [len("".join(parts[:count])) for count in range(len(parts))]
    assert sentence_starts("".join(parts)) == expected


@pytest.mark.parametrize("recase", [str, str.upper, str.lower, str.title])
@pytest.mark.parametrize("marked", ANY_CASE)
def test_sentences_in_any_case(marked, recase):
    check(recase(marked))


@pytest.mark.parametrize("marked", CASED)
def test_sentences_that_only_case_reveals(marked):
    check(marked)


def test_chinese_stops():
    check("你好。|再见！")
