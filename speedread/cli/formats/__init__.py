"""The output formats of `speedread tag`. Each is made from the output message."""

from speedread.cli.formats.base import Format, Mention, Rendering, printable
from speedread.cli.formats.plain import ColouredText, Conll, JsonLines
from speedread.cli.formats.report import Report

FORMATS: dict[str, type[Format]] = {
    "jsonl": JsonLines,
    "conll": Conll,
    "text": ColouredText,
    "html": Report,
}

__all__ = ["FORMATS", "Format", "Mention", "Rendering", "printable"]
