"""How right and how cheap dates and amounts are."""
