"""`speedread-replay`: sends dead letters back to the input topic."""

from .command import main

__all__ = ["main"]
