"""Readers of gold and raw text, and of the project's own labels."""
