from speedread.entities.names import Forms

def rank_subjects(forms: Forms, facts: dict[str, bytes], labels: frozenset[str] | None) -> bytes:
    """A JSON array of the subjects that have one of the labels, the most salient first."""
