"""Trains the stacked engine."""
