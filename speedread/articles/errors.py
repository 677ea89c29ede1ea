"""Why an article was refused."""

from enum import StrEnum

from speedread.errors import InputError


class ErrorCode(StrEnum):
    """The stable reasons for refusing an article. docs/messages.md explains each."""

    EMPTY_ARTICLE = "empty_article"
    INPUT_TOO_LARGE = "input_too_large"
    INVALID_FIELD = "invalid_field"
    INVALID_JSON = "invalid_json"
    NOT_AN_ARTICLE = "not_an_article"
    OUTPUT_TOO_LARGE = "output_too_large"
    TOO_DEEP = "too_deep"
    UNSUPPORTED_FORMAT = "unsupported_format"
    UNSUPPORTED_LANGUAGE = "unsupported_language"


class ArticleError(InputError):
    """One article cannot be annotated. `detail` is a sentence that never quotes the article."""

    def __init__(self, code: ErrorCode, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


def input_too_large(limit: int) -> ArticleError:
    return ArticleError(
        ErrorCode.INPUT_TOO_LARGE, f"The input is larger than the limit of {limit:,} bytes."
    )
