"""Whether a fetched page is an item's story. The walls stand under the story's own headline."""

import pytest

from speedread.articles.html.content import Content
from speedread.articles.web.matching import is_story_of
from tests.articles.web.test_urls import STORY

# A headline, a summary, the rest of the story, and a wall.
CASES = {
    "en": (
        "Mayor opens harbour bridge",
        "Ilse Varnhagen has opened a bridge in Leipzig after six years of work.",
        "The mayor said that the bridge would halve the drive to the harbour. Varnhagen thanked "
        "the builders.",
        "Please wait while we make sure that your connection is safe. This takes a few seconds, "
        "after which you will be taken to the page that you asked for.",
    ),
    "de": (
        "Bürgermeisterin eröffnet Hafenbrücke",
        "Ilse Varnhagen hat in Leipzig nach sechs Jahren Bauzeit eine Brücke freigegeben.",
        "Die Brücke verkürze den Weg zum Hafen, sagte die Bürgermeisterin. Leipzigs Stadtrat "
        "hatte Varnhagens Plan lange bekämpft.",
        "Wir und unsere Partner speichern Informationen auf Ihrem Gerät, um Werbung zu messen. "
        "Ihre Einwilligung können Sie jederzeit in den Einstellungen widerrufen.",
    ),
    "fi": (
        "Pormestari avasi satamasillan",
        "Ilse Varnhagen avasi Leipzigissa sillan kuuden vuoden rakennustöiden jälkeen.",
        "Pormestarin mukaan satamasilta lyhentää matkaa Leipzigin keskustaan. Varnhagen kiitti "
        "rakentajia.",
        "Tämä juttu on vain tilaajille. Kirjaudu sisään tai tee tilaus, niin pääset lukemaan "
        "kaikki artikkelit. Käytämme evästeitä palvelun kehittämiseen.",
    ),
    "ru": (
        "Мэр открыла портовый мост",
        "Ильзе Фарнхаген открыла мост в Лейпциге после шести лет строительства.",
        "Строительство обошлось Лейпцигу дорого, признала Фарнхаген. Портовые склады теперь ближе.",
        "Подтвердите, что запросы отправляли вы. Нам очень жаль, но они похожи на автоматические.",
    ),
    "ar": (
        "العمدة تفتتح جسر الميناء",
        "افتتحت إلزه فارنهاغن جسرا في لايبزيغ بعد ست سنوات من البناء.",
        "وقالت فارنهاغن إن الطريق إلى الميناء صار أقصر، وشكرت العمدة عمال البناء في لايبزيغ.",
        "هذا المحتوى متاح للمشتركين فقط. سجل الدخول أو اشترك الآن لمتابعة القراءة.",
    ),
    "ja": (
        "市長が港湾大橋を開通",
        "ライプチヒで六年の工事を経て新しい橋が完成した。",
        "大橋の工事は難航したと市長は述べた。港湾地区からライプチヒ中心部までの時間は半分になる。",
        "この記事は会員限定です。登録すると続きをお読みいただけます。",
    ),
}


@pytest.mark.parametrize("language", CASES)
def test_the_story_is_told_from_a_wall(language):
    title, summary, rest, wall = CASES[language]
    for given in (summary, ""):
        for text in (rest, f"{summary}\n\n{rest}", f"{summary}\n\n{rest}\n\n{wall}"):
            assert is_story_of(Content(text, title), title, given)
        for text in (wall, f"{title}. {wall}", f"{given}\n\n{wall}", wall * 20):
            assert not is_story_of(Content(text, title), title, given)


def test_a_story_may_have_been_given_another_headline():
    title, summary, rest, _ = CASES["en"]
    assert is_story_of(Content(rest, "A shorter way to the sea"), title, summary)


def test_a_short_headline_may_be_a_phrase_of_its_story():
    assert is_story_of(Content(STORY, "Talks drag on"), "Talks in Geneva", "Less")


def test_another_story_of_the_same_town_is_not_it():
    other = "Leipzig won the cup after years of trying, and the mayor was there to see it."
    assert not is_story_of(Content(other, "Leipzig win the cup"), *CASES["en"][:2])


def test_only_a_story_about_cookies_may_speak_mostly_of_them():
    text = "The Leipzig Harbour Post and its partners use cookies. The mayor has no say in that."
    assert not is_story_of(Content(text, "Leipzig harbour grows"), "Leipzig harbour grows", "")
    assert is_story_of(Content(text, "Leipzig bans cookies"), "Leipzig bans cookies", "")
