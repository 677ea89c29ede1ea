"""The `speedread-worker` command."""

import asyncio
import contextlib
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import uvloop
from aiokafka import errors as kafka_errors

from speedread import SpeedReadError
from speedread.flags import misspelt_variables

from .monitoring.endpoints import serve_endpoints
from .monitoring.health import Health
from .monitoring.logs import configure_logging
from .monitoring.metrics import Metrics
from .pool.memory import keep_buffers
from .service import Service
from .settings import Settings, load_settings

log = logging.getLogger(__name__)

# What a stop may take beyond its drain: a commit, and leaving the group.
STOP_MARGIN_SECONDS = 10


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 after a clean stop, 1 after a failure and 2 for a bad setting."""
    try:
        settings = load_settings(argv)
    except SpeedReadError as error:
        print(f"speedread-worker: {error}", file=sys.stderr)
        return 2
    configure_logging(settings.log_level)
    for variable, known in misspelt_variables(Settings, os.environ).items():
        log.warning("%s is not a setting and is ignored; did you mean %s?", variable, known)
    keep_buffers()
    with contextlib.ExitStack() as timers:
        return uvloop.run(_serve(settings, timers))


async def _serve(settings: Settings, timers: contextlib.ExitStack) -> int:
    health = Health(settings.stall_timeout_seconds)
    metrics = Metrics(settings.topics.input_topics)
    service = Service(settings, health, metrics)

    def stop() -> None:
        service.stop()
        _exit_within(settings.drain_timeout_seconds + STOP_MARGIN_SECONDS, timers)

    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_report_stray_error)
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stop)
    try:
        with serve_endpoints(settings.http_host, settings.http_port, health, metrics):
            await service.run()
    except Exception as failure:
        for error in _leaves(failure):
            if isinstance(error, SpeedReadError):
                log.error("%s", error)
            elif isinstance(error, MemoryError):
                log.error("out of memory: allow more, or lower SPEEDREAD_MAX_IN_FLIGHT_BYTES")
            else:
                log.error("unexpected failure", exc_info=error)
        return 1
    finally:
        _exit_within(STOP_MARGIN_SECONDS, timers)
    log.info("stopped")
    return 0


def _leaves(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _leaves(inner)
    else:
        yield error


def _exit_within(seconds: float, timers: contextlib.ExitStack) -> None:
    """The last resort against a client's task or a name look-up that will not end."""

    def give_up() -> None:
        log.error("the stop took too long; exiting at once")
        os._exit(1)

    timer = threading.Timer(seconds, give_up)
    timer.daemon = True
    timer.start()
    timers.callback(timer.cancel)


def _report_stray_error(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Log without the default's `repr` of the future, whose result may hold an article."""
    error = context.get("exception")
    # An outage fails many futures that no one awaits any more, and is reported where it counts.
    expected = isinstance(error, kafka_errors.KafkaError)
    log.log(logging.DEBUG if expected else logging.ERROR, "%s", context["message"], exc_info=error)
