class Decoder:
    """Turns tag scores into entities. Only compiled code uses it."""
