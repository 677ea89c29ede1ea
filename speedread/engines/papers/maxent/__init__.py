"""Tanl (Attardi, Berardi, Dei Rossi and Simi): maximum entropy with dynamic programming."""

from speedread.engines.papers.maxent.tagger import MaxentEngine as load

__all__ = ["load"]
