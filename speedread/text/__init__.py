"""Tokens and sentences, as offsets into untouched text."""

from speedread.text._compounds import split_compounds
from speedread.text._tokens import Tokens
from speedread.text.tokenizer import Tokenizer, primary_language

__all__ = ["Tokenizer", "Tokens", "primary_language", "split_compounds"]
