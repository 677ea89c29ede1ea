from speedread._entity import Entity

def fill_names(entities: list[Entity], text: str) -> None:
    """Give each of a text's sorted entities the fullest form that the text has for it.

    An entity whose `name` is another object than its `text` has been named already, as by a user's
    list. It keeps that name, and hands it on to its own short forms.
    """
