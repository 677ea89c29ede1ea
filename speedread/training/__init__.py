"""Corpora, scoring and recipes for training. Tagging imports none of it."""
