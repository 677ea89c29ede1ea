"""Where a recipe keeps the stages that it has finished."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Stages:
    work: Path

    def report(self, line: str) -> None:
        print(f"{self.work.name}: {line}", file=sys.stderr, flush=True)

    def stage(self, name: str, make: Callable[[Path], object]) -> Path:
        """The stage's file, which `make` writes unless an earlier run did."""
        path = self.work / name
        if not path.exists():
            self.report(f"making {name}")
            self.work.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"partial-{name}")
            make(partial)
            partial.replace(path)
        return path
