"""Tokens and sentences, as offsets into untouched text."""

from speedread.text._tokens import Tokens
from speedread.text.tokenizer import Tokenizer

__all__ = ["Tokenizer", "Tokens"]
