"""Finding the story in a whole page."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from speedread.articles.html.markup import read_markup
from tests.articles.html.test_html import PARAGRAPHS
from tests.articles.support import SAMPLES, read

LEAD = "Ingrid Solvang has been named head of the delegation."
OTHER = "Dario Benz scored twice in Madrid as the holders went out of the cup in the first round."
CONSENT = "We and our partners, among them Google, use cookies to count visits and choose notices."
H1 = "<h1>Talks drag on</h1>"
TEASER = f"<h3><a href='/cup'>Cup upset</a></h3><p>{OTHER}</p>"


def p(*texts):
    return "".join(f"<p>{text}</p>" for text in texts)


def stating(body):
    data = {"@graph": [{"@type": "WebSite"}, {"@type": "NewsArticle", "articleBody": body}]}
    return f"<script type='application/ld+json'>{json.dumps(data)}</script>"


def story(body, head=""):
    page = f"<html><head><title>Talks drag on | Wire</title>{head}</head><body>{body}</body></html>"
    return read_markup(page).text.split("\n\n")


BODY = p(*PARAGRAPHS)


@pytest.mark.parametrize(
    ("name", "first_words"),
    [
        ("cookie", "Marta"),
        ("hidden-body-jsonld", "Marta The Tom The"),
        ("lead-dropped", "Ingrid Marta The Tom The"),
        ("sidebar-class", "Marta The"),
        ("teasers", "Marta The Tom The"),
    ],
)
def test_saved_pages(name, first_words):
    text = read((SAMPLES / f"page-{name}.html").read_bytes()).text
    assert [each.split()[0] for each in text.split("\n\n")] == first_words.split()


@pytest.mark.parametrize(
    "name", ["sidebar-grid", "ad-slots", "related-on", "tone-comment", "has-newsletter", "modal"]
)
@pytest.mark.parametrize("wrapper", ["article", "main", "div"])
def test_no_class_name_discards_the_story(name, wrapper):
    body = f"<{wrapper}>{H1}<div class='{name}'>{BODY}</div></{wrapper}>"
    assert story(f"{body}<footer>{p(OTHER) * 9}</footer>") == PARAGRAPHS


@pytest.mark.parametrize(
    "rest",
    [
        f"<div class='subscribe-wall'>{p(*PARAGRAPHS[1:])}</div>",
        f"<div class='promo-locked'>{p(*PARAGRAPHS[1:])}</div>",
        "".join(f"<p class='subscription'>{each}</p>" for each in PARAGRAPHS[1:]),
        "".join(f"<div class='ad-anchor'>{p(each)}</div>" for each in PARAGRAPHS[1:]),
    ],
    ids=range(4),
)
def test_nor_does_one_discard_a_part_of_it(rest):
    body = f"<article>{H1}{p(PARAGRAPHS[0])}{rest}</article><footer>{p(OTHER) * 9}</footer>"
    assert story(body) == PARAGRAPHS


def test_sections_of_the_story_that_look_like_teasers_stay():
    link = p("<a href=/cup>The whole of the draft in English</a>")
    sections = [BODY, *(p(each) + link for each in PARAGRAPHS)]
    body = "".join(f"<div class='text'>{each}</div>" for each in sections)
    assert story(f"<article>{H1}{body}</article>") == PARAGRAPHS * 2


@pytest.mark.parametrize(
    "lead",
    [
        p(LEAD),
        f"<h2>{LEAD}</h2>",
        f"<div class='articleStandfirst'>{LEAD}</div>" * 2,
        f"<div><img src=a><p class='intro'>{LEAD}</p></div>",
        f"<div class='teaser'>{p(LEAD)}</div>",
    ],
    ids=range(5),
)
@pytest.mark.parametrize("wrapper", ["article", "div"])
def test_the_lead_is_kept_and_the_byline_is_not(lead, wrapper):
    top = f"<header>{H1}{lead}<div>By Tom Hale in Geneva, 5 January 2026</div></header>"
    head = f"<meta name='description' content='{LEAD}'>" if "teaser" in lead else ""
    body = f"<{wrapper}>{top}<div>{BODY * 3}</div></{wrapper}>"
    assert story(body, head) == [LEAD, *PARAGRAPHS * 3]


@pytest.mark.parametrize(
    "clutter",
    [
        f"<div>{f'<div>{TEASER}</div>' * 12}</div>",
        f"<article>{TEASER}</article>",
        f"<ul>{f'<li><h4>Cup</h4>{p(OTHER)}<a href=/cup>More</a></li>' * 2}</ul>",
        f"<section><h2>More news</h2>{p(OTHER, OTHER)}</section>",
        f"<div class='cookieNotice'>{p(OTHER) * 20}</div>",
        f"<div><div><img src=a></div>{p(OTHER)}</div>",
        f"<div><span class='x-caption'>{OTHER}</span></div>",
        p("Read more: <a href=/cup>Dario Benz scores</a> twice"),
        p("(Reporting by Tom Hale; editing by Ann Smith)"),
        p("Like this? <a href=/n>Sign up for</a> the Wire's daily briefing from Geneva."),
    ],
    ids=range(10),
)
def test_clutter_is_dropped_even_inside_the_article(clutter):
    assert story(f"<article>{H1}{BODY}{clutter}</article>") == PARAGRAPHS


@pytest.mark.parametrize("wrapper", ["article", "main", "div"])
def test_a_consent_box_with_no_name_does_not_beat_a_short_story(wrapper):
    box = f"<div>{p(CONSENT, OTHER, OTHER)}</div>"
    assert story(f"<{wrapper}>{H1}{p(PARAGRAPHS[0])}</{wrapper}>{box}") == PARAGRAPHS[:1]


@pytest.mark.parametrize(
    ("markup", "texts"),
    [
        ("<h2>Day two</h2><ul><li>Kenya</li></ul>", ["Day two", "Kenya"]),
        ("<table><tr class='social'><td>Kenya</td><td>3</td></tr></table>", ["Kenya", "3"]),
        (f"<div class='social-embed'><blockquote>{p(OTHER)}</blockquote></div>", [OTHER]),
        (p("Following <a href=/a>the vote</a>, Kenya left."), ["Following the vote, Kenya left."]),
        (p(CONSENT), [CONSENT]),
    ],
    ids=range(5),
)
def test_what_is_part_of_the_story_stays(markup, texts):
    assert story(f"<article>{H1}{BODY}{markup}{BODY}</article>") == PARAGRAPHS + texts + PARAGRAPHS


@pytest.mark.parametrize("around", ["{}", "<div class='next'>{}</div>"])
@pytest.mark.parametrize(
    ("tag", "heading"), [("article", "h1"), ("article", "h2"), ("div class='post'", "h1")]
)
def test_further_articles_on_the_page_are_left_out(around, tag, heading):
    start, end = f"<{tag}>", f"</{tag.split()[0]}>"
    further = f"{start}<{heading}>Cup upset</{heading}>{p(OTHER) * 20}{end}" * 3
    assert story(f"<main>{start}{H1}{BODY}{end}{around.format(further)}</main>") == PARAGRAPHS


@pytest.mark.parametrize(
    "body", ["\n".join(PARAGRAPHS), BODY, BODY.replace("<", "&lt;")], ids=range(3)
)
def test_json_ld_gives_a_body_that_the_page_lacks(body):
    assert story(f"<article>{H1}{p(LEAD)}</article>", stating(body)) == [LEAD, *PARAGRAPHS]


def test_json_ld_tells_the_story_from_longer_prose():
    body = f"{H1}<div><div class='a'>{BODY}</div></div><div class='b'>{p(OTHER) * 20}</div>"
    assert story(body, stating(" ".join(PARAGRAPHS))) == PARAGRAPHS


@pytest.mark.parametrize(
    "script",
    [stating(PARAGRAPHS[0]), stating(["a"]), stating("\ud83d"), stating("a")[:-15] + "</script>"],
    ids=range(4),
)
def test_json_ld_that_is_short_or_broken_does_no_harm(script):
    assert story(f"<article>{H1}{BODY}</article>", script) == PARAGRAPHS


def test_a_hidden_story_is_read_only_if_no_other_is_shown():
    hidden = f"<div hidden><div>{BODY * 2}</div></div>"
    assert story(f"<div>Loading</div>{hidden}") == PARAGRAPHS * 2
    assert story(f"<article>{H1}{p(OTHER)}</article>{hidden}") == [OTHER]


@pytest.mark.parametrize(
    ("start", "language"),
    [
        ('<html lang="nl"><meta property="og:locale" content="en_US">', "nl"),
        ('<html xml:lang="nl">', "nl"),
        ('<html><meta property="og:locale" content="de_DE">', "de_DE"),
        ('<html lang="{{lang}}"><meta http-equiv="Content-Language" content="de">', "de"),
        ('<html><script type="application/ld+json">{"inLanguage": "it"}</script>', "it"),
        ('<html><meta http-equiv="content-language" content="de, en">', ""),
    ],
)
def test_hints_of_language(start, language):
    assert read_markup(start + BODY).language == language


TAGS = ["a href=/a", "article", "aside", "b", "div", "div class=ad", "div hidden", "h1", "li", "p"]
PIECES = [
    *(f"<{tag}>" for tag in TAGS),
    *(f"</{tag.split()[0]}>" for tag in TAGS),
    *("<img>", "<br>", "</html>", " ", H1, TEASER, CONSENT, BODY, stating(OTHER), *PARAGRAPHS),
]


@settings(max_examples=300, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_tangle_of_tags_gives_text_with_no_markup(body):
    assert "<" not in "".join(story(body))
