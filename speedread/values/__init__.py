"""Dates, times, durations, money, percentages and measures, with their values."""

from speedread.values._engine import Values
from speedread.values.reader import ValueReader

__all__ = ["ValueReader", "Values"]
