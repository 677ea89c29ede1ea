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
    "Affected states:\n|- Ohio\n|- New York\n|– Georgia",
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
    "Talks collapse in Geneva\n|Iran said it would not return.",
    "Storm closes schools in Ohio\n|Kentucky officials urged caution.",
    "Man Arrested In Ohio\n|By Ann Lee\n|DAYTON (AP) - Police held a man.",
    "The end of an era in Ohio\n|The last mill has closed.",
    "THE WEEK IN OHIO\n|Kentucky sent help.",
    "Open today:\n|1) Walmart\n|2) Home Depot\n|Target is closed.",
    "Officials in New\nYork objected.",
    "Police arrested Ann\nLee on Monday.",
    "Critics blame John F.\nKennedy for it.",
    "Fans cheer for Ann\nLee.",
    "Oil venture planned by two firms\n"
    "|Standard Oil Company and its old partner BP North America\n"
    "Inc plan to form a venture that will manage the borrowing and\n"
    "investment of both companies, according to a filing at the Ohio\n"
    "Treasury, where the venture - the first of its kind in the state\n"
    "- is to be registered.",
    "He moved to the U.S. |Canada was his second choice.",
    "It sold the unit to Norvex Corp. |Siemens had also bid.",
    "The plant belongs to them and to Norvex Corp. Europe.",
    "She was hired by Norvex Inc. |Ann Lee declined to comment.",
    "The man arrested by the U.S. Army was freed.",
    "He said the U.S. Forest Lobby was wrong.",
    "A letter to the U.S. Forest Lobby was lost.",
    "He joined the U.S. Forest Lobby based in Ohio.",
    "It was sold by Norvex Corp. Chairman Lee had said.",
]


def sentence_starts(text, tokenize):
    tokens = tokenize(text)
    return [tokens.spans()[first][0] for first, _ in tokens.sentence_ranges()]


def check(marked, tokenize=english):
    parts = marked.split("|")
    expected = [len("".join(parts[:count])) for count in range(len(parts))]
    assert sentence_starts("".join(parts), tokenize) == expected


@pytest.mark.parametrize("recase", [str, str.upper, str.lower, str.title])
@pytest.mark.parametrize("marked", ANY_CASE)
def test_sentences_in_any_case(marked, recase):
    check(recase(marked))


@pytest.mark.parametrize("marked", CASED)
def test_sentences_that_only_case_reveals(marked):
    check(marked)


@pytest.mark.parametrize(
    ("language", "marked"),
    [
        ("de", "Scholz reist nach Paris\n|Macron empfängt ihn am Montag."),
        ("de", "Ein Sprecher von Olaf\nScholz schwieg dazu."),
        ("de", "Er ging zu Norvex Inc. |Siemens hatte abgesagt."),
        ("es", "Protestas en Lima\n|Boluarte pide calma."),
        ("es", "Viajó ayer a Buenos\nAires con su hija."),
        ("fr", "Il part. |« Je reviens ! » |L'Élysée se tait."),
        ("fr", "Il part.\u00a0|«\u00a0Où\u202f?\u00a0», demande Léa. |M. Le Pen rit."),
        ("fr", "Des pommes, etc. |L'été finit."),
        ("fr", "Macron attendu à Rome\n|Meloni le reçoit lundi."),
        ("pt", "O Dr. Lima saiu da Norvex Ltda. |A empresa nega. |«Não sei.» |Ele riu."),
        ("pt", "Viajou ontem para São\nPaulo com a filha."),
        ("it", "Meloni vola a Parigi\n|Macron la riceve oggi."),
        ("nl", "Storm raast over Texel\n|Rijkswaterstaat sluit de dijk."),
        ("xx", "Myrsky iski Turkuun\n|Helsinki säästyi tuhoilta."),
    ],
)
def test_sentences_in_other_languages(language, marked):
    check(marked, Tokenizer(language))


def test_chinese_stops():
    check("你好。|再见！")
