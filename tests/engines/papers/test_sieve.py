import numpy as np
import pytest

import speedread
from recipes.papers import corpora
from speedread.engines import load_engine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.sieve import backoff
from speedread.engines.papers.sieve.pos import Depth, SievePos, tag_english
from speedread.modelfile import read_model
from speedread.text import Tokenizer, Tokens
from speedread.training.papers.sieve.pos import count_dictionaries
from speedread.training.run import train_model
from speedread.training.scoring import evaluate
from tests.engines.papers.support import corpus, example, found, training_run


def sieves_of(*lines):
    rows = [[token.split("/") for token in line.split()] for line in lines]
    tokens, tags = corpora.Tagged.of(rows)
    names, numbers = np.unique(tags, return_inverse=True)
    tagged = [(TokenBatch([tokens]), numbers.astype(np.uint8))]
    return SievePos(count_dictionaries(names.tolist(), tagged, min_gain=1))


def tag_of_second(pos, sentence, depth=Depth.TRI):
    return pos.names[pos.tags(TokenBatch([Tokens.from_sentences([sentence.split()])]), depth)[1]]


def test_each_sieve_overrules_those_after_it():
    pos = sieves_of(
        *["the/DT light/NN fades/VBZ"] * 5,
        *["the/DT light/JJ rain/NN"] * 2,
        *["to/TO light/VB it/PRP"] * 2,
    )
    assert [tag_of_second(pos, "the light rain", depth) for depth in Depth] == ["NN", "NN", "JJ"]
    assert [tag_of_second(pos, "to light rain", depth) for depth in Depth] == ["NN", "VB", "VB"]


@pytest.mark.parametrize(("times", "tag"), [(18, "NN"), (20, "MD")])
def test_a_word_with_one_tag_over_95_percent_of_the_time_ignores_its_context(times, tag):
    pos = sieves_of(*["we/PRP can/MD"] * times, "a/DT can/NN")
    assert tag_of_second(pos, "a can") == tag


@pytest.mark.parametrize(
    "pair",
    [
        "Żubr/NNP",
        "4,096/CD",
        "41st/JJ",
        "Oslo-based/JJ",
        "blorping/VBG",
        "blorped/VBN",
        "blorply/RB",
        "blorps/NNS",
        "blorpous/JJ",
        "blorp/NN",
        "🙂/SYM",
        "/SYM",
    ],
)
def test_unknown_words_are_tagged_by_their_looks(pair):
    word, tag = pair.split("/")
    assert backoff.TAGS[backoff.guess(word)] == tag


def test_the_bundled_dictionaries_tag_english():
    tokens = Tokenizer("en")('"They want to report the report," Anna said (twice).')
    tags = "`` PRP VBP TO VB DT NN , '' NNP VBD -LRB- RB -RRB- ."
    assert " ".join(tag_english(tokens)) == tags
    assert tag_english(Tokenizer("en")("")) == []


def test_the_bundled_model_keeps_demonyms_and_conjunctions_and_drops_titles_and_days():
    text = (
        "On Monday, President Jacques Chirac met German bankers at the Bank of England in London."
    )
    assert [(each.text, each.label) for each in speedread.load("en-sieve")(text).entities] == [
        ("Jacques Chirac", "PER"),
        ("German", "MISC"),
        ("Bank of England", "ORG"),
        ("London", "LOC"),
    ]


def test_names_that_are_no_proper_nouns_are_learnt_as_words():
    train = [*corpus(), example("She took [aspirin|DRUG] twice.")]
    model = train_model("sieve", training_run(train, language="en-GB"))
    assert found(model, "He took aspirin on Monday.") == [("aspirin", "DRUG")]


def test_the_bundled_model_is_as_good_as_documented(data_dir):
    tokens, tags = corpora.treebank(data_dir, "dev")
    assert np.mean(np.array(tag_english(tokens)) == tags) > 0.965
    find = load_engine(read_model(speedread.catalog.locate("en-sieve"))).find
    assert evaluate(find, corpora.entities(data_dir, "conll2003-en", "dev")).score().f1 > 86
