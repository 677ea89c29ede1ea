"""From a message to its annotated JSON. The command line and the worker share this package."""

from speedread.articles.annotator import Annotation, Annotator
from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.flags import add_flags, from_flags
from speedread.articles.options import AnnotatorOptions

__all__ = [
    "Annotation",
    "Annotator",
    "AnnotatorOptions",
    "ArticleError",
    "ErrorCode",
    "add_flags",
    "from_flags",
]
