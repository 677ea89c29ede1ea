import json
from pathlib import Path

from speedread.articles import AnnotatorOptions
from speedread.articles.messages.fields import FieldReader

SAMPLES = Path(__file__).parents[1] / "fixtures" / "input"
TITLE = "Siemens opens a plant in Poland"
TEXT = "Angela Merkel met José García in Zürich on Monday."


def encoded(value):
    return value if isinstance(value, bytes) else json.dumps(value, ensure_ascii=False).encode()


def read(value, key=None, **options):
    """The article in a message, which is bytes or anything that JSON can hold."""
    return FieldReader(AnnotatorOptions(**options)).read(encoded(value), key)
