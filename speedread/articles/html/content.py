"""What is read from markup."""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class Content(NamedTuple):
    """The text of a field. A whole page also gives its title and its language.

    `dates` gives what a page says of when it was published, best first. Few callers ask.
    """

    text: str
    title: str = ""
    language: str = ""
    dates: Callable[[], Iterable[object]] = tuple
