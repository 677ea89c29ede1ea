"""Florian's house of cards: transformation rules, Winnow, and forward-backward typing."""

from speedread.engines.papers.stacked.tagger import StackedEngine as load

__all__ = ["load"]
