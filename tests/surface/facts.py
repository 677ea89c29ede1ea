"""What users build on, as flat facts: a release's must all still hold, and more may be added.

At a release, store them with `python -m tests.surface.facts > tests/surface/VERSION.json`.
"""

import argparse
import enum
import inspect
import json
import pkgutil
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import yaml

import speedread
import speedread.articles
from speedread.flags import options_of
from speedread_worker.feed.settings import FeedSettings
from speedread_worker.monitoring.metrics import Metrics
from speedread_worker.replay.settings import ReplaySettings
from speedread_worker.settings import Settings

Facts = Iterator[tuple[str, Any]]

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
_SETTINGS = {
    "speedread tag": speedread.articles.AnnotatorOptions,
    "speedread-worker": Settings,
    "speedread-feed": FeedSettings,
    "speedread-replay": ReplaySettings,
}
_PROTOCOLS = ("__call__", "__len__", "__iter__", "__getitem__")


def facts() -> dict[str, Any]:
    chart = yaml.safe_load((ROOT / "helm/speedread/values.yaml").read_text())
    return dict([*_library(), *_commands(), *_metrics(), *_values("chart", chart)])


def _library() -> Facts:
    for module in (speedread, speedread.articles):
        for export in module.__all__:
            name, value = f"{module.__name__}.{export}", getattr(module, export)
            yield name, True
            if inspect.isclass(value):
                yield from _class(name, value)
            elif callable(value):
                yield from signature(name, value)
            elif isinstance(value, tuple):
                yield from ((f"{name} has {item}", True) for item in value)


def _class(name: str, cls: type) -> Facts:
    if issubclass(cls, enum.Enum):
        yield from ((f"{name}.{member.name}", member.value) for member in cls)
        return
    yield from signature(name, cls)
    if issubclass(cls, Exception):
        yield from ((f"{name} is {base.__name__}", True) for base in cls.__mro__[1:-2])
    for member, value in vars(cls).items():
        if not member.startswith("_") or member in _PROTOCOLS:
            yield f"{name}.{member}", True
            if inspect.isfunction(value):
                yield from signature(f"{name}.{member}", value)


def signature(name: str, function: Any) -> Facts:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # Compiled classes and plain exceptions have none.
        return
    required = []
    for position, each in enumerate(parameters):
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{name}({each.name})", True
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name}({each.name}) position", position
        if each.default is not each.empty:
            yield f"{name}({each.name}) default", repr(each.default)
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            required.append(each.name)
    yield f"{name} requires", required


class _ParserBuiltError(Exception):
    """Stops a command once it has built its parser, and carries the parser."""


def _commands() -> Facts:
    def stop(parser: argparse.ArgumentParser, *_: object) -> None:
        raise _ParserBuiltError(parser)

    for command, target in PROJECT["scripts"].items():
        try:
            with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
                pkgutil.resolve_name(target)([])
        except _ParserBuiltError as built:
            yield from _flags(command, built.args[0])
    for group, entries in PROJECT["entry-points"].items():
        yield from ((f"entry point {group} {name}", True) for name in entries)
    yield from ((f"extra {name}", True) for name in PROJECT["optional-dependencies"])


def _flags(command: str, parser: argparse.ArgumentParser) -> Facts:
    settings = _SETTINGS.get(command)
    options = {option.name: option for option in options_of(settings)} if settings else {}
    yield f"{command} requires", [action.dest for action in parser._actions if action.required]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from _flags(f"{command} {name}", subparser)
            continue
        option = options.get(action.dest)
        for flag in action.option_strings or [action.dest]:
            name = f"{command} {flag}"
            default = option.default if option else action.default
            yield name, {"values": action.nargs, "default": repr(default)}
            for choice in option.choices if option else action.choices or ():
                yield f"{name} takes {choice}", True
            if option and option.variable in (action.help or ""):
                yield f"{name} variable", option.variable


def _metrics() -> Facts:
    for collector in Metrics().registry._collector_to_names:
        for family in collector.collect():
            # A labelled metric has no samples until it is first used.
            labels = set(getattr(collector, "_labelnames", ()))
            for sample in family.samples:
                labels |= sample.labels.keys() - {"le"}
                for label, value in sample.labels.items():
                    yield f"metric {family.name} has {label}={value}", True
            yield f"metric {family.name}", {"type": family.type, "labels": sorted(labels)}


def _values(path: str, value: Any) -> Facts:
    if isinstance(value, dict):
        yield path, "a mapping"
        for key, inner in value.items():
            yield from _values(f"{path}.{key}", inner)
    else:
        yield path, value


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(fact)}" for name, fact in sorted(facts().items()))
    print("{\n" + ",\n".join(lines) + "\n}")
