"""Trains the four published systems. Each has a folder, with `train` in its `trainer` module."""
