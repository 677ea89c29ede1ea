"""Building a table of things: the bundled one from its sources, or a user's from Wikidata."""
