"""Builds the table of places and listed companies from the packages that hold their data."""
