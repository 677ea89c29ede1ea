import gzip
import json
import re
from collections import Counter

import pytest

from speedread.articles import ArticleError
from speedread.articles.html.blocks import MAX_DEPTH
from speedread.articles.html.markup import read_markup
from tests.articles.support import read

PARAGRAPHS = [
    f"On day {day} of the talks in Geneva, the delegates from Kenya and Norway went through the "
    "draft once more and agreed on very little."
    for day in range(4)
]
PAGE = f"""<!DOCTYPE html><html lang="en-GB"><head><title>Talks drag on | Wire</title>
<script>var page = {{"section": "World"}}
</script></head><body class="has-sidebar">
<nav><a href="/">Home</a> <a href="/world">World</a></nav>
<div class="page with-sidebar"><article><h1>Talks drag on</h1>
<div class="share-bar">Share this on every network that you can think of</div>
<figure><img src="a.jpg"><figcaption>The hall. Photo: Some Agency</figcaption></figure>
{"".join(f"<p>{paragraph}</p>" for paragraph in PARAGRAPHS)}
<p><a href="/more">Read more about the earlier talks in Vienna</a></p></article>
<div id="comments">{"<p>A reader writes at length, and then at greater length.</p>" * 60}</div>
</div><footer>All rights are reserved by the publisher of this page.</footer></body></html>"""


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("<h1>Paris</h1><p>Hilton</p>", "Paris\n\nHilton"),
        ("<ul><li>Paris<li>Hilton</ul>", "Paris\n\nHilton"),
        ("<table><tr><td>Paris</td><td>Hilton</td></table>", "Paris\n\nHilton"),
        ("Paris<br>Hilton<BR/>Rome", "Paris\n\nHilton\n\nRome"),
        ("<p>New\n\n  <b>Y</b>ork&nbsp;City</p>", "New York City"),
        ("<b>One</b>  line\nwraps.\n \n\nTwo.", "One line\nwraps.\n\nTwo."),
        ("<p>a<script>b<c</script><style>p{}</style><!-- d -->e</p>", "ae"),
        ('<p hidden>a</p><p style="display: none">b</p><p>c<wbr>d</p>', "cd"),
        ("<p>AT&amp;T &#8217; &#146; &euro;</p>", "AT&T ’ ’ €"),
        ("<p>AT&amp;amp;T</p>", "AT&T"),
        ("&lt;p&gt;AT&amp;amp;T&lt;/p&gt;&lt;p&gt;b&lt;/p&gt;", "AT&T\n\nb"),
        ("&amp;lt;p&amp;gt;a&amp;lt;/p&amp;gt;", "a"),
        ("AT&amp;T&#8217;s  plan", "AT&T’s  plan"),
        ("<p>if a < b, use &lt;br&gt;</p>", "if a < b, use <br>"),
        ("<![CDATA[<p>a</p><p>b</p>]]>", "a\n\nb"),
        ('<meta charset="latin-1"><p>Köln</p>', "Köln"),
    ],
)
def test_markup_becomes_text(markup, text):
    assert read_markup(markup).text == text


@pytest.mark.parametrize(
    "text",
    [
        "a < b and c > d",
        "if a<b and c>d then",
        "where a <b c=d> e",
        "Write to <ann@example.org> or <https://example.org>.",
        "Siemens <SIEGn.DE> rose.",
        "AT&T, R&D; and ?a=1&copy=2&sect=3",
        "I <3  Berlin\r\n",
    ],
)
def test_plain_text_survives(text):
    assert read_markup(text).text == text


def test_a_field_that_is_plain_by_definition_is_left_alone():
    assert read({"content_text": "Use <br> and &amp;"}).text == "Use <br> and &amp;"


def test_a_page_gives_its_article_title_and_language():
    article = read(PAGE.encode())
    assert (article.title, article.language) == ("Talks drag on", "en-GB")
    assert article.text == "\n\n".join(PARAGRAPHS)


def test_fields_beat_what_the_page_says():
    article = read({"title": "Mine", "language": "de", "html": PAGE})
    assert (article.title, article.language) == ("Mine", "de")


def test_a_short_page_is_taken_whole():
    page = "<html><body><h1>Vote</h1><div>Berlin votes.</div><p>So does <a href=x>Rome</a>.</p>"
    assert read_markup(page)[:2] == ("Berlin votes.\n\nSo does Rome.", "Vote")


def test_a_page_with_nothing_in_it_is_empty():
    with pytest.raises(ArticleError, match="empty_article"):
        read(b"<!doctype html>")


def test_nesting_is_limited():
    assert read_markup("<div>" * (MAX_DEPTH - 2) + "a").text == "a"
    assert read_markup("<p>a<wbr>" * 2000).text.count("a") == 2000
    with pytest.raises(ArticleError, match="too_deep"):
        read_markup("<div>" * 200_000)


def shingles(text):
    words = re.findall(r"\w+", text)
    return Counter(zip(words, words[1:], words[2:], words[3:], strict=False))


def test_real_pages_give_their_articles(data_dir):
    folder = data_dir / "html-articles" / "zyte"
    expected = json.loads((folder / "ground-truth.json").read_bytes())
    precisions, recalls = [], []
    for page in folder.glob("*.html.gz"):
        found = shingles(read(gzip.decompress(page.read_bytes())).text)
        wanted = shingles(expected[page.name.removesuffix(".html.gz")]["articleBody"])
        precisions.append((found & wanted).total() / found.total())
        recalls.append((found & wanted).total() / wanted.total())
    assert sum(precisions) / len(precisions) > 0.95
    assert sum(recalls) / len(recalls) > 0.97
