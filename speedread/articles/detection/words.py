"""The bundled table of common words."""

from functools import cache
from pathlib import Path

from speedread.articles.detection._words import WordTable
from speedread.modelfile import read_model

TABLE = Path(__file__).with_name("words.table")


@cache
def word_table() -> WordTable:
    table = read_model(TABLE)
    return WordTable(table.arrays["slots"], table.labels)
