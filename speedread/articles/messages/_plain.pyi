from typing import Any

def take_plain(
    record: dict[str, Any], names: tuple[str | None, ...]
) -> tuple[str, str, str, str] | None:
    """Remove and return the id, title, text and language, which have these names or are absent.

    If any of them is more than a string to be used as it is, return None and remove nothing.
    """
