"""Asking several brokers, so that a silent one costs only a moment."""

import asyncio
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

_HEAD_START_SECONDS = 0.5


async def first_success(attempts: Iterable[asyncio.Task[T]], passing: type[Exception]) -> T:
    """Draw one attempt after another, as each fails or is slow, until any of them succeeds.

    A `passing` error is raised only if all fail. The attempts that lose are left running.
    """
    untried = iter(attempts)
    running: set[asyncio.Task[T]] = set()
    failure: BaseException | None = None
    while True:
        if attempt := next(untried, None):
            running.add(attempt)
        elif not running:
            assert failure, "there was nothing to try"
            raise failure
        patience = _HEAD_START_SECONDS if attempt else None
        done, running = await asyncio.wait(
            running, timeout=patience, return_when=asyncio.FIRST_COMPLETED
        )
        for task in done:
            if not isinstance(failure := task.exception(), passing):
                return task.result()


async def end_all(tasks: Iterable[asyncio.Task[T]]) -> None:
    ending = list(tasks)
    for task in ending:
        task.cancel()
    await asyncio.gather(*ending, return_exceptions=True)
