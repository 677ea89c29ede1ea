"""Trains the maxent engine."""
