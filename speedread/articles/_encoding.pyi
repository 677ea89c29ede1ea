from speedread._entity import Entity

def encode_message(
    head: tuple[int, str, str, str, str],
    text: str | None,
    token_count: int,
    entities: list[Entity],
    text_start: int,
    tail: bytes,
    limit: int,
) -> tuple[bytes | None, int]:
    """One JSON object: the head, any text, the tokens, the entities, and the fields of `tail`.

    The head is the schema's number, the id, the language, the model and the title.
    Entities from `text_start` on lie in the text, and the others in the title. The message's size
    comes with it, and comes alone if it is over `limit`.
    """

def count_labels(entities: list[Entity]) -> dict[str, int]: ...
