"""Measures linking: places, companies, subjects and what it costs."""
