import pickle

import pytest

from speedread.text import Tokenizer, Tokens

english = Tokenizer("en")

ENGLISH = [
    ("Lee's can't, won't, shouldn't've.", "Lee 's ca n't , wo n't , should n't 've ."),
    ("They'll say I'm the workers' voice", "They 'll say I 'm the workers ' voice"),
    ("We cannot; we're gonna go", "We can not ; we 're gon na go"),
    ("O'Neill at six o'clock in the '90s", "O'Neill at six o'clock in the '90s"),
    ("rock 'n' roll, 'so' he said", "rock 'n' roll , ' so ' he said"),
    ("a London-based, 62%-owned, U.S.-led firm", "a London-based , 62%-owned , U.S.-led firm"),
    ("short- and long-term", "short- and long-term"),
    ("Mr. J.K. Lee, Ph.D., of Norvex Inc.", "Mr. J.K. Lee , Ph.D. , of Norvex Inc."),
    ("John F. Kennedy had a plan B.", "John F. Kennedy had a plan B ."),
    ("She posted on X. Lee replied", "She posted on X . Lee replied"),
    ("No. 1 said no. Then", "No. 1 said no . Then"),
    ("Salem, Mass. went to Mass.", "Salem , Mass. went to Mass ."),
    ("$3.5bn, US$4, 1,000.5% at 10:30 on 1/2", "$ 3.5bn , US$ 4 , 1,000.5 % at 10:30 on 1/2"),
    ("AT&T and BA.5 in 2019–20", "AT&T and BA.5 in 2019–20"),
    ("Oslo—Bergen--Molde–Bodø...Alta…", "Oslo — Bergen -- Molde – Bodø ... Alta …"),
    ("Lee/Getty and/or 90 km/h", "Lee / Getty and/or 90 km/h"),
    ("in Geneva.Iran and Mr.Lee", "in Geneva . Iran and Mr. Lee"),
    (
        "Amazon.com's and Amazon.com-owned bbc.co.uk.",
        "Amazon.com 's and Amazon.com-owned bbc.co.uk .",
    ),
    ("(see https://example.com/a_(b)?c=1,2).", "( see https://example.com/a_(b)?c=1,2 ) ."),
    (
        '"www.example.org/Paris", a.b+c@example.com.',
        '" www.example.org/Paris " , a.b+c@example.com .',
    ),
    ("(@night_desk) #Oslo", "( @night_desk ) # Oslo"),
    ("Oslo👨‍👩‍👧🇳🇴🇸🇪👍🏽❤️ 1️⃣", "Oslo 👨‍👩‍👧 🇳🇴 🇸🇪 👍🏽 ❤️ 1️⃣"),
    ("\ufeffOs\u00adlo\u200b \u200c \u202aBergen\u202c,\u2060", "Os\u00adlo Bergen ,"),
    ("Jose\u0301\u00a0Mun\u0303oz\0नमस्ते \ud800x", "Jose\u0301 Mun\u0303oz नमस्ते \ud800 x"),
    # These letters share their low byte with a full stop, a comma and a bracket.
    ("aĮ bĬ Ĩc", "aĮ bĬ Ĩc"),
]


@pytest.mark.parametrize(("text", "expected"), ENGLISH)
def test_english(text, expected):
    assert english(text).words() == expected.split(" ")


@pytest.mark.parametrize("recase", [str.upper, str.lower, str.title])
@pytest.mark.parametrize("text", [text for text, _ in ENGLISH])
def test_case_does_not_move_tokens(text, recase):
    assert english(recase(text)).spans() == english(text).spans()


@pytest.mark.parametrize("text", [text for text, _ in ENGLISH])
def test_curly_quotes_do_not_move_tokens(text):
    assert english(text.replace("'", "’").replace('"', "”")).spans() == english(text).spans()


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "Am 3. Mai kam Dr. Alt bzw. z.B. er.", "Am 3. Mai kam Dr. Alt bzw. z.B. er ."),
        ("de", "Er wurde 40. Die Feier war 1990.", "Er wurde 40 . Die Feier war 1990 ."),
        ("de", "„Turn-, Spiel- und Sportverein“", "„ Turn- , Spiel- und Sportverein “"),
        ("es", "¿Vino la Sra. Gil de EE.UU. ayer?", "¿ Vino la Sra. Gil de EE.UU. ayer ?"),
        (
            "nl",
            "'s Avonds zo'n 20 foto's, bijv. 't Gooi",
            "'s Avonds zo'n 20 foto's , bijv. 't Gooi",
        ),
        ("it", "L'uomo dell’Onu è un po' stanco", "L' uomo dell’ Onu è un po' stanco"),
        ("it", "Lo scrive Esempio.it oggi", "Lo scrive Esempio.it oggi"),
        ("IT-ch", "l'Italia", "l' Italia"),
        ("sv", "Dr. Berg's bil, t.o.m. nu", "Dr. Berg's bil , t.o.m. nu"),
        ("../en", "can't", "can't"),
    ],
)
def test_other_languages(language, text, expected):
    assert Tokenizer(language)(text).words() == expected.split(" ")


ROMANCE = [
    ("fr", "l'Élysée, d'Emmanuel, qu'Israël", "l' Élysée , d' Emmanuel , qu' Israël"),
    ("fr", "jusqu'à Lyon, c'est qu'aujourd'hui", "jusqu' à Lyon , c' est qu' aujourd'hui"),
    ("fr", "N'Djamena n'a vu M'Bappé ni Eto'o", "N'Djamena n' a vu M'Bappé ni Eto'o"),
    ("fr", "d'M6 à l'«Aquarius» d'1,5 km", "d' M6 à l' « Aquarius » d' 1,5 km"),
    ("fr", "Ukraine-L'Otan chez McDonald's", "Ukraine-L' Otan chez McDonald's"),
    ("fr", "M. Le Pen, a-t-il dit, etc.", "M. Le Pen , a-t-il dit , etc."),
    ("fr", "«\u00a0Oslo\u202f!\u00a0»\u00a0: 10\u202f000\u00a0€", "« Oslo ! » : 10 000 €"),
    ("fr", "PS/LR et/ou 90 km/h le 1/2", "PS / LR et/ou 90 km/h le 1/2"),
    ("pt", "O Sr. Lima (PT/SP) disse-lhe na CIA.", "O Sr. Lima ( PT / SP ) disse-lhe na CIA ."),
    ("pt", "R$1.200,50 e US$ 3 do Brasil", "R$ 1.200,50 e US$ 3 do Brasil"),
    ("pt", "a Dr.ª Sant'Ana, n.º 2 da 1.ª Liga", "a Dr.ª Sant'Ana , n.º 2 da 1.ª Liga"),
    ("pt", "n'A Bola e d'Os Lusíadas", "n' A Bola e d' Os Lusíadas"),
]


@pytest.mark.parametrize("rewrite", [str, str.upper, str.lower, lambda s: s.replace("'", "’")])
@pytest.mark.parametrize(("language", "text", "expected"), ROMANCE)
def test_french_and_portuguese(language, text, expected, rewrite):
    assert Tokenizer(language)(rewrite(text)).words() == rewrite(expected).split(" ")


@pytest.mark.parametrize("text", ["", " \n\n\t", "\u200b\ufe0f", "\0"])
def test_nothing_visible_gives_no_token(text):
    assert english(text).sentences() == []


def test_a_subclass_of_str_is_read_and_bytes_are_refused():
    class Markup(str):
        pass

    assert english(Markup("a b")).words() == ["a", "b"]
    with pytest.raises(TypeError, match="not bytes"):
        english(b"a b")


def test_a_tokenizer_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(Tokenizer("it")))("l'Onu").words() == ["l'", "Onu"]


def test_given_tokens_are_kept():
    tokens = Tokens.from_sentences([["can't", "."], [], ["Go"]])
    assert tokens.sentences() == [["can't", "."], ["Go"]]
    assert tokens.text == "can't .\nGo"
