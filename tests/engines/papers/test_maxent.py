import numpy as np
import pytest

from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.maxent.config import Config
from speedread.engines.papers.maxent.dictionaries import Dictionaries
from speedread.engines.papers.maxent.features import earlier_tag, entity_features
from speedread.engines.papers.maxent.tagger import MaxentPos
from speedread.errors import InputError
from speedread.text import Tokenizer, Tokens
from speedread.training.papers.common.gold import Gold
from speedread.training.papers.maxent.induction import induce_dictionaries, write_list
from speedread.training.papers.maxent.trainer import train_pos
from speedread.training.run import train_model
from tests.engines.papers.support import corpus, example, found, training_run

LABELS = ("FIRM", "WHERE", "WHO")
tokenize = Tokenizer("en")


@pytest.fixture(scope="module")
def dictionaries():
    store = Store()
    induce_dictionaries(store, Gold.of(corpus(90), LABELS))
    write_list(store, "rivers", map(tokenize, ["Nile", "Rio de la Plata", ""]))
    return Dictionaries(store, len(LABELS), ["rivers"])


def words_where(batch, mask):
    return [batch.words[each] for each in batch.types[mask]]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("words", "Helix and Oslo", ["Helix"]),
        ("prefixes", "Norway and Lima", ["Norway"]),
        ("suffixes", "Sandvik and Lima", ["Sandvik"]),
        ("first_words", "Acme Corp", ["Acme"]),
        ("last_words", "Acme Corp", ["Corp"]),
        ("lower_in", "Tarn of the north", ["of"]),
        ("designators", "the lender Vesta fell", ["Vesta"]),
        ("bigrams", "spokesman for Vesta asked for talks", ["Vesta"]),
    ],
)
def test_dictionaries_are_induced_for_each_label(dictionaries, name, text, expected):
    batch = TokenBatch([tokenize(text)])
    assert words_where(batch, dictionaries.labels(batch, name)[:, 0]) == expected


def test_a_list_marks_the_parts_of_its_names(dictionaries):
    batch = TokenBatch([tokenize("The NILE, Rio and Rio de la Plata")])
    parts = [words_where(batch, column) for column in dictionaries.listed(batch, "rivers").T]
    assert parts == [["NILE"], ["Rio"], ["de", "la"], ["Plata"]]


def document_feature(dictionaries, name, *texts):
    batch = TokenBatch(list(map(tokenize, texts)))
    [feature] = entity_features(batch, Config.parse({"document": [name]}), dictionaries)
    return feature.values


def test_an_acronym_is_tied_to_its_expansion_in_the_same_document(dictionaries):
    marks = document_feature(dictionaries, "acronyms", "The Free Trade Board or FTB or UN", "FTB")
    assert marks.tolist() == [0, 2, 3, 4, 0, 1, 0, 0, 0]


def test_evidence_is_shared_between_the_mentions_of_a_document(dictionaries):
    texts = "Vesta grew, said Vesta Corp", "Vesta"
    marks = document_feature(dictionaries, "other_last_word", *texts)
    assert marks[:, 0].nonzero()[0].tolist() == [0]


def test_the_earlier_tag_is_that_of_the_last_mention_outside_a_headline():
    batch = TokenBatch([tokenize("BERG Berg Berg Berg"), tokenize("Berg")])
    assert earlier_tag(batch, np.array([0, 1, -1, 2, 0])).values.tolist() == [0, 0, 3, 1, 0]


def test_a_configuration_sets_the_features_and_its_lists_go_into_the_model(tmp_path):
    (tmp_path / "rivers.txt").write_text("Nile\nVolga\nRhine\n")
    config = tmp_path / "features.toml"
    config.write_text('refine = false\ndropout = 0\n[lists]\nrivers = ["rivers.txt"]')
    train = [example("See [Nile|RIVER] now. See Anna now. Ask for [Volga|RIVER] here.")] * 20
    model = train_model("maxent", training_run(train, config=config))
    (tmp_path / "rivers.txt").unlink()
    assert found(model, "See Rhine now. See Berg now.") == [("Rhine", "RIVER")]
    assert "rivers.txt" not in str(model.settings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("refine = ", "Invalid value"),
        ("cutof = 1", "no entry 'cutof'"),
        ("cutoff = true", "'cutoff' must be of the type int"),
        ("dropout = 1", "0 <= dropout < 1"),
        ('attributes = ["lemma 0"]', "no attribute 'lemma'"),
        ('attributes = ["form"]', "but found 'form'"),
        ('attributes = ["form 99"]', "places from -10 to 10"),
        ('attributes = ["tag -2"]', "only be used alone"),
        ('local = ["bold"]', "no local feature 'bold'"),
        ("document = [1]", "list of strings"),
        ('lists = {a = "b"}', "list of file names"),
    ],
)
def test_a_bad_configuration_is_explained(tmp_path, content, message):
    config = tmp_path / "features.toml"
    config.write_text(content)
    with pytest.raises(InputError, match=f"features.toml: .*{message}"):
        train_model("maxent", training_run(config=config))


def test_parts_of_speech_follow_from_the_previous_tag():
    tokens = Tokens.from_sentences([["to", "fish"], ["the", "fish"]] * 10)
    config = Config.parse({"attributes": ["form 0", "tag -1"]})
    pos = MaxentPos(train_pos(config, [tokens], ["TO", "VB", "DT", "NN"] * 10))
    assert [pos.names[tag] for tag in pos.tags(TokenBatch([tokens]))[:4]] == [
        "TO",
        "VB",
        "DT",
        "NN",
    ]
