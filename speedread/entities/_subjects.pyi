from collections.abc import Mapping

from speedread.entities.names import Forms

def rank_subjects(
    forms: Forms, facts: Mapping[str, Mapping[str, float | str]], labels: frozenset[str] | None
) -> bytes:
    """A JSON array of the subjects that have one of the labels, the most salient first."""
