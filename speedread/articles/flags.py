"""Command-line flags, and environment variables, derived from the fields of a dataclass."""

import argparse
import dataclasses
import os
import types
import typing
from collections.abc import Callable
from typing import Any, TypeVar

from speedread.errors import InputError

_Settings = TypeVar("_Settings")
_TRUTH = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


def add_flags(
    parser: argparse._ActionsContainer, settings: type[Any], *, env_prefix: str | None = None
) -> None:
    """Give `parser` a flag for each field of the dataclass `settings` that has `help` metadata.

    A field is a `bool`, a comma-separated `tuple[str, ...]`, or of any type that can be called
    with a string, or None. Its metadata may also hold `metavar` and `choices`.
    """
    for field, kind in _flag_fields(settings):
        notes = [f"default: {field.default}"] if field.default not in (None, (), "") else []
        if env_prefix:
            notes.append(env_prefix + field.name.upper())
        description = field.metadata["help"] + (f" ({'; '.join(notes)})" if notes else "")
        details: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if kind is not bool:
            details = {key: field.metadata.get(key) for key in ("metavar", "choices")}
            details["type"] = _converter(kind)
        parser.add_argument(
            "--" + field.name.replace("_", "-"),
            default=argparse.SUPPRESS,
            help=description.replace("%", "%%"),
            **details,
        )


def from_flags(
    settings: type[_Settings], args: argparse.Namespace, *, env_prefix: str | None = None
) -> _Settings:
    """Build `settings` from the flags that were given, then the environment, then the defaults.

    The environment counts only with an `env_prefix`, and an empty variable counts as unset.
    """
    values = {}
    for field, kind in _flag_fields(settings):
        variable = f"{env_prefix}{field.name.upper()}"
        if hasattr(args, field.name):
            values[field.name] = getattr(args, field.name)
        elif env_prefix and (text := os.environ.get(variable)):
            values[field.name] = _from_variable(variable, text, kind, field.metadata.get("choices"))
    return settings(**values)


def _flag_fields(settings: type[Any]) -> list[tuple[dataclasses.Field[Any], Any]]:
    hints = typing.get_type_hints(settings)
    return [
        (field, _without_none(hints[field.name]))
        for field in dataclasses.fields(settings)
        if "help" in field.metadata
    ]


def _without_none(kind: Any) -> Any:
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        (kind,) = (member for member in typing.get_args(kind) if member is not types.NoneType)
    return kind


def _converter(kind: Any) -> Callable[[str], Any]:
    if kind is bool:
        return lambda text: _TRUTH[text.strip().lower()]
    if typing.get_origin(kind) is tuple:
        return lambda text: tuple(filter(None, map(str.strip, text.split(","))))
    return typing.cast("Callable[[str], Any]", kind)


def _from_variable(variable: str, text: str, kind: Any, choices: tuple[str, ...] | None) -> Any:
    try:
        value = _converter(kind)(text)
    except (ValueError, KeyError):
        expected = {bool: "true or false", int: "a whole number", float: "a number"}
        raise InputError(f"{variable} must be {expected.get(kind, 'valid')}") from None
    if choices and value not in choices:
        raise InputError(f"{variable} must be one of {', '.join(choices)}")
    return value
