"""Whatever a release made public is still there, and means the same."""

import json
import pkgutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

import speedread
from tests.surface.facts import PROJECT, facts, signature

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


def broken(released: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return [
        f"{name}: was {fact!r}, is {now.get(name, 'gone')!r}"
        for name, fact in released.items()
        if name not in now or not still_holds(name, fact, now[name])
    ]


def still_holds(name: str, released: Any, now: Any) -> bool:
    """An argument that had to be given may become optional."""
    if name.endswith(" requires"):
        return now == [each for each in released if each in now]
    if isinstance(released, dict) and released.get("values") == "+":
        return now in (released, released | {"values": "*"})
    return now == released


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_has_changed(release: Path) -> None:
    assert broken(json.loads(release.read_text()), facts()) == []


@pytest.mark.parametrize(
    ("function", "allowed"),
    [
        (lambda a, b=1, c=2: None, True),
        (lambda a=0, b=1: None, True),
        (lambda a, b: None, False),
        (lambda a, b=1, *, c: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, b=2: None, False),
        (lambda a: None, False),
    ],
)
def test_a_signature_may_only_gain_optional_arguments(function: Any, allowed: bool) -> None:
    released = dict(signature("f", lambda a, b=1: None))
    assert (not broken(released, dict(signature("f", function)))) == allowed


@pytest.mark.parametrize("command", PROJECT["scripts"])
def test_each_command_tells_its_version(command: str, capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(SystemExit, match="0"):
        pkgutil.resolve_name(PROJECT["scripts"][command])(["--version"])
    assert capsys.readouterr().out == f"{command} {speedread.__version__}\n"


def test_the_worker_runs_as_a_module() -> None:
    command = [sys.executable, "-m", "speedread_worker", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == f"speedread-worker {speedread.__version__}\n"
