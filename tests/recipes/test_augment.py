import json
import re
from pathlib import Path
from random import Random

import pytest

from recipes.augment.forms import SLOT, Forms, items, read_forms
from recipes.augment.headlines import headline_of, with_short_mention
from recipes.corpora.gold import as_samples
from recipes.scheme import LABELS
from recipes.settings import MODELS
from recipes.sources import Data
from speedread.text import Tokenizer
from speedread.training.example import Example, Span
from tests.texts import CASES, FIXTURES, LIVE_CASES

LANGUAGES = sorted({row.language for row in MODELS.values()})
WORLD_CASES = list(map(json.loads, (FIXTURES / "world-news.jsonl").read_text().splitlines()))
TEXTS = [case["text"] for case in CASES + LIVE_CASES + WORLD_CASES]
# A shorter run of words, such as "said on Tuesday", is common to all news.
ECHO = 3


def phrases(language):
    """Every template, and every item that can fill one."""
    own = read_forms(Data(Path()), language)
    return [
        *own["templates"],
        *(each for listed in own["words"].values() for each in items(listed)),
    ]


def echoes(phrase, text):
    """Whether the phrase, with anything in its slots, is a whole line or clause of the text."""
    fixed = SLOT.split(phrase)[::2]
    if len(re.findall(r"\w+", " ".join(fixed))) < ECHO:
        return False
    pattern = r"[^\n.]{1,40}".join(map(re.escape, fixed)).removesuffix(r"\.")
    return bool(re.search(rf"\b{pattern}(?:$|[\n.])", text))


def test_an_echo_is_seen():
    assert echoes("raises prices again", "Spotify raises prices again")
    assert echoes("{firm} wins big {city} deal.", "Today Acme Corp wins big Lima deal. More soon.")
    assert not echoes("raises prices again", "It raises prices again and again.")


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_template_echoes_a_test_case(language):
    assert [(p, text) for p in phrases(language) for text in TEXTS if echoes(p, text)] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_generated_text_has_every_slot_filled(language, data_dir):
    forms, random = Forms(Data(data_dir), language), Random(0)
    examples = [forms.generate(random) for _ in range(1000)]
    assert not [each for each in examples if {"{", "|"} & set(each.tokens.text)]
    assert {span.label for example in examples for span in example.spans} == set(LABELS)


def test_a_summary_gets_a_headline_and_a_short_mention():
    def entities_of(sample):
        words = sample.tokens.words()
        return [(" ".join(words[first:stop]), LABELS[n]) for first, stop, n in sample.entities()]

    tokens = Tokenizer("en")("The firm hired Ann Lee, a chemist, in Oslo.")
    (sample,) = as_samples([Example(tokens, [Span(15, 22, "PER"), Span(38, 42, "LOC")])])
    headline = headline_of(sample, Random(0))
    assert headline.tokens.text == "Firm hired Ann Lee"
    assert entities_of(headline) == [("Ann Lee", "PER")]
    longer = with_short_mention(sample, Random(0))
    assert entities_of(longer) == [*entities_of(sample), ("Lee", "PER")]
