MAX_DEPTH: int

class Element:
    """An element, which spans the blocks from `first` up to `end`, or lies within the first."""

    tag: str
    attributes: dict[str, str]
    parent: Element | None
    first: int
    end: int
    has_image: bool
    def spans(self, index: int) -> bool: ...
    def lineage(self, limit: int = ...) -> list[Element]:
        """This element and those around it, innermost first."""

class Block:
    """A paragraph, heading or cell in its `box`. `element` is the innermost to hold all its text.

    `linked` counts its characters that are inside links, the last of which leads to `href`.
    """

    text: str
    linked: int
    href: str
    element: Element
    box: Element

class Outline:
    """The visible blocks and the elements that hold them, in order, and what the head says.

    It is the parser's target. `root` has the attributes of `html`. The title and each script of
    JSON-LD are lists of pieces. `dated` has the elements with an attribute that may hold a date.
    """

    blocks: list[Block]
    elements: list[Element]
    title: list[str]
    linked_data: list[list[str]]
    dated: list[Element]
    properties: dict[str, str]
    root: dict[str, str]
    hidden_characters: int
    def __init__(self, reveal: bool) -> None: ...
