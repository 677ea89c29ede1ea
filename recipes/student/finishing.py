"""From a trained student to the bundled model: shortcuts, calibration and the second reading."""

from dataclasses import asdict, replace

from recipes.corpora.held_out import trainable_articles
from recipes.corpora.news import raw_files
from recipes.settings import TEACHERS
from recipes.student.recipe import Recipe
from recipes.student.training import calibrated
from speedread.careful.reading import Care
from speedread.engines.window.shortcuts import with_shortcuts
from speedread.modelfile import Model, with_settings

_TYPICAL_CHARACTERS = 1_500_000


def finished_model(recipe: Recipe, name: str) -> Model:
    model = with_shortcuts(replace(recipe.student(), name=name), _typical_texts(recipe))
    care = Care(recipe.row.teacher, **TEACHERS[recipe.row.teacher].reading)
    model = calibrated(model, recipe.calibration_set())
    return with_settings(model, acronyms=True, careful=asdict(care))


def _typical_texts(recipe: Recipe) -> list[str]:
    files = raw_files(recipe.data, recipe.row.language)
    texts = [text for file in files for text in trainable_articles(recipe.data, file)]
    return texts[:: sum(map(len, texts)) // _TYPICAL_CHARACTERS + 1]
