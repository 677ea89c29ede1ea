import itertools
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from hypothesis import given, settings

import speedread
from speedread.catalog import locate
from speedread.modelfile import read_model
from tests.texts import ARTICLE, CASES, any_text

nlp = speedread.load()


def spans(doc):
    return [(each.text, each.label, each.start, each.end) for each in doc.entities]


def test_a_document_has_entities_tokens_and_sentences():
    doc = nlp("Siemens opens a plant in Poland. It is big.")
    assert spans(doc) == [("Siemens", "ORG", 0, 7), ("Poland", "LOC", 25, 31)]
    assert doc.tokens[1] == ("opens", 8, 13, "VBZ")
    assert doc.token_count == len(doc.tokens) == 11
    assert doc.sentences == [("Siemens opens a plant in Poland.", 0, 32), ("It is big.", 33, 43)]


@pytest.mark.parametrize("text", ["", " \n\n", "\u200b"])
def test_a_text_with_no_words_gives_an_empty_document(text):
    doc = nlp(text)
    assert (doc.entities, doc.tokens, doc.sentences) == ([], [], [])


@given(any_text)
@settings(deadline=None, max_examples=300)
def test_entities_keep_the_contract_on_any_text(text):
    end = 0
    for entity in nlp(text).entities:
        assert end <= entity.start < entity.end
        assert text[entity.start : entity.end] == entity.text == entity.text.strip()
        assert not re.search(r"\n\s*\n", entity.text)
        assert "\n" not in entity.name
        assert 0 <= entity.score <= 1
        end = entity.end


def test_nearly_all_of_the_hard_kinds_of_news_text_come_out_right():
    def is_right(case):
        doc = nlp(case["text"])
        sentences = len(doc.sentences)
        expected = [tuple(each.values()) for each in case["entities"]]
        return spans(doc) == expected and sentences == case.get("sentences", sentences)

    wrong = [case["case"] for case in CASES if not is_right(case)]
    assert len(wrong) <= 1, wrong


def test_a_name_inside_a_compound_is_found_and_a_hyphenated_name_stays_whole():
    doc = nlp("The London-based firm bought Coca-Cola shares, Ban Ki-moon said.")
    found = [(each.text, each.label) for each in doc.entities]
    assert found == [("London", "LOC"), ("Coca-Cola", "ORG"), ("Ban Ki-moon", "PER")]
    assert doc.tokens[1].text == "London-based"


def test_straight_and_curly_quotes_give_the_same_entities():
    straight = "\"Canada's envoy didn't meet Sean O'Neill,\" the 'Daily Mail' wrote."
    curly = "“Canada’s envoy didn’t meet Sean O’Neill,” the ‘Daily Mail’ wrote."
    found = [
        [(each.label, each.start, each.end, each.score) for each in nlp(text).entities]
        for text in (straight, curly)
    ]
    assert found[0] == found[1] != []


def test_any_kind_of_english_has_parts_of_speech():
    model = replace(read_model(locate("en")), language="en-GB")
    assert speedread.Tagger(model)("It rains.").tokens[0].pos == "PRP"


def test_pipe_is_lazy_and_in_order():
    docs = nlp.pipe(f"Text {number}" for number in itertools.count())
    assert [doc.text for doc in itertools.islice(docs, 2)] == ["Text 0", "Text 1"]


def test_a_result_does_not_depend_on_earlier_texts_or_other_threads():
    texts = [case["text"] for case in CASES] * 20
    alone = [doc.entities for doc in speedread.load().pipe(reversed(texts))][::-1]
    with ThreadPoolExecutor(4) as pool:
        assert [doc.entities for doc in pool.map(nlp, texts)] == alone


def test_options_filter_the_entities():
    every = nlp(ARTICLE).entities
    floor = sorted(each.score for each in every)[len(every) // 2]
    sure = speedread.load(min_score=floor)(ARTICLE).entities
    assert [each.start for each in sure] == [each.start for each in every if each.score >= floor]
    people = speedread.load(labels=["PER"])(ARTICLE).entities
    assert people == [each for each in every if each.label == "PER"] != []


def test_misuse_gets_a_clear_error():
    with pytest.raises(TypeError, match="must be a str, not bytes"):
        nlp(b"Oslo")
    with pytest.raises(TypeError, match="many texts"):
        nlp.pipe("Oslo")
    with pytest.raises(speedread.InputError, match="no label 'PERSON': the labels are LOC"):
        speedread.load(labels=["PERSON"])
    with pytest.raises(speedread.InputError, match="from 0 to 1, not 80"):
        speedread.load(min_score=80)


def test_entities_are_values():
    entity = nlp("We flew to Oslo.").entities[0]
    assert {entity, pickle.loads(pickle.dumps(entity))} == {entity}
    with pytest.raises(AttributeError):
        entity.label = "PER"


def test_tagging_imports_no_training_library():
    code = "import speedread, sys; speedread.load()('In Oslo').tokens; print(*sys.modules)"
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"sklearn", "scipy", "torch", "aiokafka", "speedread.training"}.isdisjoint(
        output.stdout.split()
    )
