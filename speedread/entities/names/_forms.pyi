from typing import final

from speedread._entity import Entity

@final
class Forms:
    """The distinct ways in which a text writes its names, and which stands for which."""

def fill_names(entities: list[Entity], text: str, language: str = "en") -> Forms:
    """Give each of a text's sorted entities the fullest form that the text has for it.

    An entity whose `name` is another object than its `text` has been named already, as by a user's
    list. It keeps that name, and hands it on to its own short forms.
    """
