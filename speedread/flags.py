"""Turns the fields of a frozen dataclass into flags and SPEEDREAD_* variables.

A field that is itself a dataclass adds its own fields, with no prefix. A flag wins over a
variable, and an empty variable counts as unset. The services read both; `speedread` reads only
flags, so that a shell set up for a worker does not change what it prints.
"""

import argparse
import dataclasses
import difflib
import math
import re
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeVar

from speedread.errors import SettingsError

T = TypeVar("T")

PREFIX = "SPEEDREAD_"
_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}
_SIZE = re.compile(r"\s*(\d{1,15}(?:\.\d{1,15})?)\s*(?:([kmgt])(i?)b?|b)\s*", re.IGNORECASE)
# For a Service named speedread-http, Kubernetes sets SPEEDREAD_HTTP_PORT=tcp://address:port.
_SERVICE_LINK_VALUE = re.compile(r"(tcp|udp|sctp)://")
_SERVICE_LINK_NAME = re.compile(r"_SERVICE_(HOST|PORT)|_PORT_\d+_(TCP|UDP|SCTP)")


@dataclass(frozen=True)
class Secret:
    """A value that neither `str` nor `repr` shows, and the file that it came from, if any."""

    value: str = dataclasses.field(repr=False)
    path: str | None = None

    def current(self) -> str:
        """What the file holds now. While it is missing or empty, the first value stands."""
        try:
            return (self.path and _read_secret(self.path)) or self.value
        except (OSError, UnicodeDecodeError):
            return self.value


def _read_secret(path: str) -> str:
    return Path(path).read_text(encoding="utf-8").rstrip("\r\n")


def setting(default: T, help: str, *, minimum: float = 0, maximum: float = math.inf) -> T:
    """Declare a field with its help, and for a number its range."""
    return dataclasses.field(default=default, metadata={"help": help, "range": (minimum, maximum)})


@dataclass(frozen=True)
class Option:
    """One flag and its variable."""

    name: str
    kind: Any
    default: Any
    help: str
    range: tuple[float, float] = (-math.inf, math.inf)
    metavar: str | None = None
    has_variable: bool = True

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def variable(self) -> str:
        return PREFIX + self.name.upper()

    @property
    def choices(self) -> tuple[str, ...]:
        return typing.get_args(self.kind) if typing.get_origin(self.kind) is Literal else ()

    @property
    def is_secret(self) -> bool:
        return Secret in typing.get_args(self.kind)

    @property
    def is_switch_or_file(self) -> bool:
        """Its flag takes no value, so a second flag names the file: `--link`, `--link-table`."""
        return bool(self.kind == bool | str)

    @property
    def is_size(self) -> bool:
        return self.name.endswith("_bytes")

    @property
    def file_option(self) -> "Option":
        """The twin of a secret, which names a file that holds it."""
        return Option(f"{self.name}_file", str, None, f"A file that holds {self.variable}.")

    @property
    def default_text(self) -> str:
        """The default as a user would type it."""
        if isinstance(self.default, bool):
            return str(self.default).lower()
        if isinstance(self.default, float):
            return f"{self.default:g}"
        if isinstance(self.default, tuple):
            return ",".join(self.default)
        return "" if self.default is None else str(self.default)

    def error(self, problem: str) -> SettingsError:
        name = f"{self.variable} ({self.flag})" if self.has_variable else self.flag
        return SettingsError(f"{name} {problem}")

    def parse(self, text: str) -> Any:
        if self.is_secret:
            return Secret(text)
        if self.kind is bool:
            return self._one_of(_BOOLEANS, text)
        if self.is_switch_or_file:
            return self._switch_or_file(text)
        if self.choices:
            return self._one_of({choice: choice for choice in self.choices}, text)
        if self.kind in (int, float):
            return self._number(text)
        if typing.get_origin(self.kind) is tuple:
            return tuple(part.strip() for part in text.split(",") if part.strip())
        return text

    def _one_of(self, values: Mapping[str, Any], text: str) -> Any:
        for spelling, value in values.items():
            if spelling.lower() == text.strip().lower():
                return value
        raise self.error(f"must be one of {', '.join(values)}, not {text!r}")

    def _switch_or_file(self, text: str) -> bool | str:
        switch = _BOOLEANS.get(text.strip().lower())
        if switch is None and not Path(text).exists():
            raise self.error(f"must be true, false or the path of a file, and there is no {text!r}")
        return text if switch is None else switch

    def _number(self, text: str) -> float:
        try:
            number: float = _size(text) if self.is_size else self.kind(text)
            usable = math.isfinite(number)
        except (ValueError, OverflowError):
            usable = False
        if not usable:
            kind = "a whole number" if self.kind is int else "a number"
            if self.is_size:
                kind += " of bytes, or a size such as 64MiB"
            raise self.error(f"must be {kind}, not {text!r}")
        minimum, maximum = self.range
        if number < minimum:
            raise self.error(f"must be at least {minimum}, not {text}")
        if number > maximum:
            raise self.error(f"must be at most {maximum}, not {text}")
        return number


def _size(text: str) -> int:
    """Read a count of bytes. `M` and `MB` are decimal, and `Mi` and `MiB` are binary."""
    size = _SIZE.fullmatch(text)
    if not size:
        return int(text)
    power = "kmgt".index(size[2].lower()) + 1 if size[2] else 0
    return int(Decimal(size[1]) * (1024 if size[3] else 1000) ** power)


def _members(settings: type[Any], variables: bool) -> Iterator[tuple[str, Option | type[Any]]]:
    kinds = typing.get_type_hints(settings)
    for field in dataclasses.fields(settings):
        kind = kinds[field.name]
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            yield field.name, kind
        else:
            text = field.metadata["help"]
            sentence = text[0].upper() + text[1:].removesuffix(".") + "."
            bounds = field.metadata.get("range", Option.range)
            metavar = field.metadata.get("metavar")
            option = Option(field.name, kind, field.default, sentence, bounds, metavar, variables)
            yield field.name, option


def options_of(settings: type[Any], *, variables: bool = True) -> Iterator[Option]:
    """Every flag of a settings class, in the order of declaration."""
    for _, member in _members(settings, variables):
        if not isinstance(member, Option):
            yield from options_of(member, variables=variables)
            continue
        yield member
        if member.is_secret:
            yield member.file_option


def add_flags(
    parser: argparse._ActionsContainer, settings: type[Any], *, variables: bool = True
) -> None:
    """Give the parser a flag for each setting. `resolve` converts and checks the values."""
    for option in options_of(settings, variables=variables):
        notes = [option.variable] if variables else []
        if option.default_text:
            notes.append(f"default {option.default_text}")
        text = (f"{option.help} [{', '.join(notes)}]" if notes else option.help).replace("%", "%%")
        if option.kind is bool or option.is_switch_or_file:
            parser.add_argument(option.flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            metavar = option.metavar or "|".join(option.choices) or "VALUE"
            parser.add_argument(option.flag, metavar=metavar, help=text)
        if option.is_switch_or_file:
            noun = (option.metavar or "file").lower()
            text = f"The same as {option.flag}, with a {noun} of your own."
            parser.add_argument(
                f"{option.flag}-{noun}", dest=option.name, metavar="FILE", help=text
            )


def resolve(
    settings: type[T], flags: argparse.Namespace, environ: Mapping[str, str] | None = None
) -> T:
    """Build the settings from parsed flags, then any variables, then defaults."""
    values: dict[str, Any] = {}
    for name, member in _members(settings, variables=environ is not None):
        if not isinstance(member, Option):
            values[name] = resolve(member, flags, environ)
            continue
        text = _given(member, flags, {})
        if text is None and environ:
            text = _given(member, argparse.Namespace(), environ)
        if text is not None:
            values[name] = text if isinstance(text, Secret) else member.parse(text)
    return settings(**values)


def _given(
    option: Option, flags: argparse.Namespace, environ: Mapping[str, str]
) -> str | Secret | None:
    value = getattr(flags, option.name, None)
    if value is None and not _is_service_link(option.variable, environ.get(option.variable, "")):
        value = environ.get(option.variable) or None
    path = _given(option.file_option, flags, environ) if option.is_secret else None
    if not isinstance(path, str):
        return None if value is None else str(value)
    if value is not None:
        raise option.error(f"and {option.file_option.variable} are both set; keep one")
    try:
        return Secret(_read_secret(path), path)
    except OSError as error:
        raise option.file_option.error(f"cannot be read: {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise option.file_option.error(f"cannot be read: {path} is not UTF-8 text") from None


def _is_service_link(name: str, value: str) -> bool:
    if name.endswith("_PORT") and _SERVICE_LINK_VALUE.match(value):
        return True
    return bool(_SERVICE_LINK_NAME.search(name))


def misspelt_variables(settings: type[Any], environ: Mapping[str, str]) -> dict[str, str]:
    """Variables that are no setting but look like one, each with the setting it resembles."""
    known = [option.name.upper() for option in options_of(settings)]
    misspelt = {}
    for variable, value in environ.items():
        name = variable.removeprefix(PREFIX)
        if name == variable or name in known or _is_service_link(variable, value):
            continue
        if close := difflib.get_close_matches(name, known, n=1, cutoff=0.75):
            misspelt[variable] = PREFIX + close[0]
    return misspelt
