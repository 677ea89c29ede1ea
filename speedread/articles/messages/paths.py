"""Field paths, such as `payload.bodies[0].value`."""

import re
from typing import Any

from speedread.errors import InputError

_INDEX = re.compile(r"\[(\d*)\]")


def fold(name: str) -> str:
    """Reduce a field name so that `bodyText`, `BODY_TEXT` and `Body text` are equal."""
    return name.lower().replace("_", "").replace("-", "").replace(" ", "").replace(":", "")


class FieldPath:
    """Names joined by dots, where `[2]` or `.2` picks from a list and `[]` picks the first item."""

    def __init__(self, path: str) -> None:
        self.written = path
        dotted = _INDEX.sub(lambda index: f".{index[1] or 0}", path.removeprefix("$."))
        self.steps = tuple(dotted.split("."))
        if not all(self.steps):
            raise InputError(f"the field path {path!r} has an empty name; write it as a.b[0].c")

    def begins_with(self, name: str) -> bool:
        return fold(name) in (fold(self.written), fold(self.steps[0]))

    def finds(self, record: dict[str, Any]) -> bool:
        holders = self.holders(record)
        is_reached = len(holders) == len(self.steps) - 1
        return is_reached and _key([*holders, record][0], self.steps[-1]) is not None

    def holders(self, record: dict[str, Any]) -> list[Any]:
        """Return what lies on the way to this path's value, innermost first."""
        found: list[Any] = [record]
        for step in self.steps[:-1]:
            if (key := _key(found[0], step)) is None:
                break
            found.insert(0, found[0][key])
        return found[:-1]

    def take(self, record: dict[str, Any]) -> Any:
        """Remove the value at this path from `record` and return it, or None if there is none."""
        # A flattened record, such as a row of a CSV file, has the dots in its field names.
        if (flat := _key(record, self.written)) is not None:
            return record.pop(flat)
        parent: Any = record
        for step in self.steps[:-1]:
            key = _key(parent, step)
            if key is None:
                return None
            parent = parent[key]
        key = _key(parent, self.steps[-1])
        if key is None:
            return None
        # Removing a list item would move the items that other paths point to.
        return parent[key] if isinstance(parent, list) else parent.pop(key)


def _key(container: Any, step: str) -> Any:
    if isinstance(container, list):
        return int(step) if step.isdecimal() and int(step) < len(container) else None
    if not isinstance(container, dict):
        return None
    if step in container:
        return step
    folded = fold(step)
    return next((name for name in container if fold(name) == folded), None)
