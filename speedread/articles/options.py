"""What can be chosen about annotation, declared once for the command line and the worker."""

from dataclasses import dataclass, field
from typing import TypeVar

from speedread.errors import InputError

_T = TypeVar("_T")


def _option(default: _T, metavar: str | None, description: str) -> _T:
    return field(default=default, metadata={"help": description, "metavar": metavar})


def _field_path(what: str) -> str | None:
    return _option(None, "PATH", f"where the {what} is, if not in a usual field, such as a.b[0].c")


@dataclass(frozen=True, kw_only=True)
class AnnotatorOptions:
    """The settings of an `Annotator`."""

    model: str | None = _option(
        None, "MODEL", "a bundled model's name or a model file, used for the model's own language"
    )
    language: str | None = _option(
        None,
        "CODE",
        "the language of articles that state none, or 'auto' to detect it; "
        "unless set, that of the model, or English",
    )
    force_language: str | None = _option(
        None, "CODE", "the language of every article, whatever it states, or 'auto' to detect it"
    )
    entities: str | None = _option(
        None, "FILE", "a CSV or JSON Lines list of text, label and name, which beats the model"
    )
    min_score: float = _option(0.0, "SCORE", "leave out entities that score less, from 0 to 1")
    labels: tuple[str, ...] = _option((), "LABELS", "keep only these labels, such as PER,ORG")
    link: bool | str = _option(
        False, "TABLE", "give names their ids, and each article its subjects"
    )
    careful: bool = _option(False, None, "read the doubtful sentences again, with a larger model")
    careful_folder: str | None = _option(
        None, "FOLDER", "where the larger models are kept, if not in the user's cache"
    )
    values: bool = _option(False, None, "find dates and amounts too, with their values")
    include_text: bool = _option(True, None, "put the article's text in the output")
    id_field: str | None = _field_path("id")
    title_field: str | None = _field_path("title")
    text_field: str | None = _field_path("text")
    language_field: str | None = _field_path("language")
    max_input_bytes: int = _option(8 << 20, "BYTES", "refuse a larger article")
    max_output_bytes: int = _option(
        0, "BYTES", "drop the text of a larger output, then refuse it; 0 sets no limit"
    )

    def __post_init__(self) -> None:
        if self.max_input_bytes < 1:
            raise InputError("the limit on input bytes must be at least 1")
        if self.max_output_bytes < 0:
            raise InputError("the limit on output bytes must be positive, or 0 for none")
