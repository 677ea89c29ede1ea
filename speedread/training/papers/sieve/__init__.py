"""Trains the sieve engine."""
