from speedread._entity import Entity

def encode_entities(entities: list[Entity], text_start: int) -> tuple[bytes, dict[str, int]]:
    """Return the output message's array of entities, and how many there are of each label.

    Those from `text_start` on are the text's, and their offsets are counted from there.
    """
