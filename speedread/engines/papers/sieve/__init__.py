"""SpeedRead as published (Al-Rfou' and Skiena): sieves, a chunker and logistic regression."""

from speedread.engines.papers.sieve.tagger import SieveEngine as load

__all__ = ["load"]
