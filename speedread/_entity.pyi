from typing import final

@final
class Entity:
    """A name found in a text: `text[start:end]`, its label, a confidence and its fullest form."""

    def __init__(
        self,
        text: str,
        label: str,
        start: int,
        end: int,
        score: float,
        name: str | None = None,
        kind: str | None = None,
        id: str | None = None,
    ) -> None: ...
    @property
    def text(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...
    @property
    def score(self) -> float: ...
    @property
    def name(self) -> str: ...
    @property
    def kind(self) -> str | None:
        """A finer class within the label, such as `event` for MISC, where the model has them."""

    @property
    def id(self) -> str | None:
        """What the name refers to, where it has been linked."""
