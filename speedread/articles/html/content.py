"""What is read from markup."""

from typing import NamedTuple


class Content(NamedTuple):
    """The text of a field. A whole page also gives its title and its language."""

    text: str
    title: str = ""
    language: str = ""
