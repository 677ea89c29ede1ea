from speedread._entity import Entity

def apply_definitions(text: str, entities: list[Entity]) -> list[Entity]:
    """The entities, in order, with each defined acronym labelled as what it stands for.

    The acronym of a name gets that name's label and kind wherever it stands alone, and at least its
    score. The acronym of common words is no entity. The arguments are not changed.
    """
