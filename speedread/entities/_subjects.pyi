from collections.abc import Mapping
from typing import Any

from speedread.entities.names import Forms

def rank_subjects(
    forms: Forms, facts: Mapping[str, Mapping[str, float | str]], labels: frozenset[str] | None
) -> list[dict[str, Any]]:
    """The fields of each subject that has one of the labels, the most salient first."""
