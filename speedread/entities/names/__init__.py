"""Each entity's fullest form in its article."""

from speedread.entities.names._forms import Forms, fill_names

__all__ = ["Forms", "fill_names"]
