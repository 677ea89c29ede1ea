"""Follows the entity list's file, and keeps its last good version."""

import asyncio
import contextlib
import dataclasses
import logging
import shutil
import tempfile
from pathlib import Path

from ..errors import WorkerError
from ..monitoring.metrics import Metrics
from .processes import Pool
from .protocol import Setup

log = logging.getLogger(__name__)

_LOOK_SECONDS = 1.0


class EntityListKeeper:
    """The processes read a private copy.

    So one that is replaced, or loads another language, never meets a list that is faulty or half
    written.
    """

    def __init__(self, pool: Pool, setup: Setup, metrics: Metrics) -> None:
        self._pool = pool
        self._setup = setup
        self._metrics = metrics
        self._path = Path(setup.options.entities or "")
        self._version = self._look()
        self._kept = self._copy()

    async def start(self) -> None:
        """Start the pool with the list as it is now."""
        try:
            await self._pool.start(self._setup_with(self._kept))
        except* WorkerError as failures:
            problem = str(failures.exceptions[0])
            raise WorkerError(problem.replace(str(self._kept), str(self._path))) from None

    async def run(self) -> None:
        seen = self._version
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            # A file that differs at each look is still being written.
            before, seen = seen, self._look()
            if seen == before != self._version:
                self._version = seen
                await self._reload()

    def close(self) -> None:
        self._discard(self._kept)

    async def _reload(self) -> None:
        unused = copy = await asyncio.to_thread(self._copy)
        try:
            problem = await self._pool.change(self._setup_with(copy))
            if not problem:
                unused, self._kept = self._kept, copy
        finally:
            self._discard(unused)
        self._metrics.entity_list_reloads["failed" if problem else "loaded"].inc()
        self._metrics.entity_list_stale.set(bool(problem))
        if problem:
            problem = problem.replace(str(copy), str(self._path))
            log.error("the changed entity list is not used, and the old one stays: %s", problem)
        else:
            log.info("loaded the changed entity list")

    def _setup_with(self, path: Path) -> Setup:
        options = dataclasses.replace(self._setup.options, entities=str(path))
        return self._setup._replace(options=options)

    def _look(self) -> tuple[int, ...]:
        try:
            status = self._path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _copy(self) -> Path:
        """The file itself, if it cannot be copied. Reading it will then say what is wrong."""
        copy = self._path
        with contextlib.suppress(OSError):
            copy = Path(tempfile.mkdtemp(prefix="speedread-")) / self._path.name
            return Path(shutil.copyfile(self._path, copy))
        self._discard(copy)
        return self._path

    def _discard(self, copy: Path) -> None:
        if copy != self._path:
            shutil.rmtree(copy.parent, ignore_errors=True)
