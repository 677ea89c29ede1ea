"""Telling a text's language: by its common words where they suffice, else by py3langid."""

from speedread.articles.detection.detector import Detector
from speedread.articles.detection.words import word_table

__all__ = ["Detector", "word_table"]
