class WordCache:
    """The bounded cache of per-word vectors. Only compiled code uses it."""
