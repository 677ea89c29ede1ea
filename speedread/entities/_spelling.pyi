def name_key(name: str) -> int:
    """A hash of a name that ignores case, accents, stops and spaces."""
