"""Finds and runs the programs that these tests need."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_FOLDERS = [os.environ.get("PATH", ""), ROOT / ".cache/tools", Path(sys.executable).parent]


def find(name):
    if path := shutil.which(name, path=os.pathsep.join(map(str, _FOLDERS))):
        return path
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    give_up(f"{name} is missing: put it on PATH, or on Debian run .ci/install-deploy-tools")


def attempt(name, *arguments, **options):
    return subprocess.run(
        [find(name), *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def run(name, *arguments, **options):
    """The output of a command that must succeed."""
    result = attempt(name, *arguments, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
