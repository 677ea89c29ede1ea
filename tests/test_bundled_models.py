import pytest

import speedread
from recipes.cards import dev_scores
from speedread.catalog import locate
from speedread.modelfile import read_model

SAMPLES = {
    "de": "Gestern hat Angela Merkel in Hamburg gesprochen.",
    "en": "Yesterday Angela Merkel spoke in Hamburg.",
    "es": "Ayer habló Angela Merkel en Hamburgo.",
    "it": "Ieri Angela Merkel ha parlato ad Amburgo.",
    "nl": "Gisteren sprak Angela Merkel in Hamburg.",
}
# Each dev F1, in the card's order. A retrained model may not fall below them.
FLOORS = {
    "de": [79.8],
    "en": [95.4, 81.1, 75.7, 75.7, 75.1, 70.6],
    "es": [80.0],
    "it": [82.4],
    "nl": [84.3],
}


def test_every_bundled_language_is_tested():
    assert speedread.LANGUAGES == tuple(SAMPLES) == tuple(FLOORS)


@pytest.mark.parametrize("language", SAMPLES)
def test_a_bundled_model_tags_its_language_and_keeps_to_its_size(language):
    doc = speedread.load(language)(SAMPLES[language])
    assert [entity.label for entity in doc.entities] == ["PER", "LOC"]
    assert (doc.tokens[0].pos is not None) == (language == "en")
    assert locate(language).stat().st_size <= (30e6 if language == "en" else 8e6)


@pytest.mark.parametrize("language", SAMPLES)
def test_dev_scores_have_not_fallen_and_the_card_tells_the_truth(language, data_dir):
    model = read_model(locate(language))
    scores = dev_scores(model, data_dir)
    f1 = [score for name, score in scores.items() if "F1" in name]
    assert all(score >= floor for score, floor in zip(f1, FLOORS[language], strict=True)), scores
    assert scores == pytest.approx({name: model.card["scores"][name] for name in scores}, abs=0.1)
