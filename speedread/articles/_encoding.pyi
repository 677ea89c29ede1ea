from speedread._entity import Entity

def encode_message(
    head: bytes,
    text: str | None,
    token_count: int,
    entities: list[Entity],
    text_start: int,
    tail: bytes,
) -> bytes:
    """One JSON object: the fields of `head`, any text, the tokens, the entities, and `tail`'s.

    Entities from `text_start` on lie in the text, and the others in the title.
    """

def count_labels(entities: list[Entity]) -> dict[str, int]: ...
