"""Measures linking: identities, places, companies, subjects and what it costs."""
