"""The table of common words by which `speedread.articles.detection` tells languages apart."""
