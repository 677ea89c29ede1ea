from typing import final

@final
class HashTable:
    """A map from 64-bit hashes to numbers. Only compiled code can read or fill it."""

    def __init__(self, expected: int = 0) -> None: ...
