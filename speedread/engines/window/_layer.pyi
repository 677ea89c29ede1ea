class Workspace:
    """Owns the memory behind an engine's pointers. Only compiled code uses it."""
