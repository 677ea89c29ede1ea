"""A very fast named-entity tagger: `speedread.load()("Siemens opens a plant.").entities`."""

from speedread._entity import Entity
from speedread.catalog import LANGUAGES
from speedread.document import Doc, Sentence, Subject, Token, Value
from speedread.engines import CacheStats, ReadingStats
from speedread.errors import InputError, ModelError, SpeedReadError
from speedread.tagger import Tagger, load

__version__ = "1.2.0"

__all__ = [
    "LANGUAGES",
    "CacheStats",
    "Doc",
    "Entity",
    "InputError",
    "ModelError",
    "ReadingStats",
    "Sentence",
    "SpeedReadError",
    "Subject",
    "Tagger",
    "Token",
    "Value",
    "load",
]
