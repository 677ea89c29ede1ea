"""From a message to its annotated JSON. The command line and the worker share this package."""

from speedread.articles.annotator import Annotation, Annotator
from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.files.reading import InputMessage, read_articles
from speedread.articles.options import AnnotatorOptions

__all__ = [
    "Annotation",
    "Annotator",
    "AnnotatorOptions",
    "ArticleError",
    "ErrorCode",
    "InputMessage",
    "read_articles",
]
