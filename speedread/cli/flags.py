"""A flag for each field of `AnnotatorOptions`."""

import argparse
import dataclasses
from typing import Any

from speedread.articles import AnnotatorOptions


def add_annotator_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("annotation")
    for field in dataclasses.fields(AnnotatorOptions):
        default = field.default
        details: dict[str, Any] = {"metavar": field.metadata["metavar"]}
        if isinstance(default, bool):
            details = {"action": argparse.BooleanOptionalAction}
        elif isinstance(default, tuple):
            details["type"] = _comma_separated
        elif default is not None:
            details["type"] = type(default)
        group.add_argument(
            "--" + field.name.replace("_", "-"),
            default=default,
            help=field.metadata["help"] + (f" (default: {default})" if default else ""),
            **details,
        )


def annotator_options(args: argparse.Namespace) -> AnnotatorOptions:
    names = (field.name for field in dataclasses.fields(AnnotatorOptions))
    return AnnotatorOptions(**{name: getattr(args, name) for name in names})


def _comma_separated(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))
