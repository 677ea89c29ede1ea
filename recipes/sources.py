"""The only way from a recipe to any text, label, template or list of names.

sources.toml lists them all with their terms. The same table writes the models' cards, the credits
in the manual and the NOTICE.
"""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from recipes.settings import MODELS
from speedread.errors import InputError

_RECIPES = Path(__file__).parent


@dataclass(frozen=True)
class Source:
    credit: str
    terms: str
    models: Sequence[str]
    commercial: bool = False
    folders: Sequence[str] = ()
    own: Sequence[str] = ()
    repositories: Sequence[str] = ()
    address: str = ""
    notice: str = ""

    def serves(self, model: str) -> bool:
        row = MODELS[model]
        groups = {model, "all", *([] if row.open else ["research", row.teacher])}
        return not groups.isdisjoint(self.models)


SOURCES = tuple(
    Source(**each) for each in tomllib.loads((_RECIPES / "sources.toml").read_text())["source"]
)


def sources_of(model: str, sources: Sequence[Source] = SOURCES) -> list[Source]:
    chosen = [source for source in sources if source.serves(model)]
    for source in chosen:
        if MODELS[model].open and not source.commercial:
            raise InputError(f"{model} may not learn from {source.credit}: {source.terms}")
    return chosen


@dataclass(frozen=True)
class Data:
    """The data folder and the project's own files, as far as `model` may learn from them.

    With no model it reaches everything, which is for scoring.
    """

    root: Path
    model: str | None = None

    @property
    def open(self) -> bool:
        return self.model is not None and MODELS[self.model].open

    def __truediv__(self, file: str) -> Path:
        self._check(file, self._allows(file))
        if not (self.root / file).exists():
            raise InputError(f"{self.root} has no {file}: NOTICE lists the corpora")
        return self.root / file

    def files(self, pattern: str) -> list[str]:
        found = (path.relative_to(self.root).as_posix() for path in self.root.glob(pattern))
        return sorted(filter(self._allows, found))

    def own(self, file: str) -> Path:
        self._check(file, self._owns(file))
        return _RECIPES / file

    def own_files(self, pattern: str) -> list[Path]:
        found = sorted(_RECIPES.glob(pattern))
        return [path for path in found if self._owns(path.relative_to(_RECIPES).as_posix())]

    @cached_property
    def _sources(self) -> list[Source]:
        return sources_of(self.model) if self.model else []

    def _allows(self, file: str) -> bool:
        folders = (folder for source in self._sources for folder in source.folders)
        return self.model is None or any(map(PurePosixPath(file).is_relative_to, folders))

    def _owns(self, file: str) -> bool:
        patterns = (pattern for source in self._sources for pattern in source.own)
        return self.model is None or any(map(PurePosixPath(file).match, patterns))

    def _check(self, file: str, allowed: bool) -> None:
        if not allowed:
            raise InputError(f"{self.model} may not learn from {file}: see recipes/sources.toml")
