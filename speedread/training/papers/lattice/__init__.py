"""Trains the lattice engine."""
