"""Send dead letters back to the input topic, once their cause is mended.

A run takes the letters that are there when it starts and records how far it got, so the next run
repeats none of them. A letter that fails again becomes a new dead letter.
"""

import argparse
import asyncio
import logging
import os
import sys
from collections.abc import Sequence

from aiokafka import errors as kafka_errors

from speedread import SpeedReadError, __version__
from speedread.flags import add_flags, resolve

from ..errors import DEAD_LETTER_REASONS, WorkerError
from .replaying import STEP_SECONDS, Replay
from .settings import ReplaySettings


def _run(replay: Replay) -> None:
    try:
        asyncio.run(replay.run())
    except TimeoutError:
        raise WorkerError(f"Kafka has not answered for {STEP_SECONDS} s") from None
    except kafka_errors.KafkaError as error:
        raise WorkerError(f"Kafka refused: {error}") from None


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="speedread-replay", description=__doc__, allow_abbrev=False
    )
    parser.add_argument(
        "--reason",
        action="append",
        choices=DEAD_LETTER_REASONS,
        metavar="CODE",
        help="Only letters with this error code, one of %(choices)s. May be repeated.",
    )
    parser.add_argument("--dry-run", action="store_true", help="Count the letters and send none.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    add_flags(parser, ReplaySettings)
    args = parser.parse_args(argv)
    # What aiokafka and asyncio would log, the one-line error says better.
    logging.getLogger().addHandler(logging.NullHandler())
    try:
        replay = Replay(resolve(ReplaySettings, args, os.environ), args.reason or (), args.dry_run)
        _run(replay)
    except SpeedReadError as error:
        print(f"speedread-replay: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("speedread-replay: out of memory", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    verb = "would be replayed" if args.dry_run else "replayed"
    for reason, count in sorted(replay.counts.items()):
        print(f"{count:>8}  {reason}")
    print(f"{replay.counts.total():>8}  {verb}")
    for failure in replay.failures:
        print(f"speedread-replay: {failure}", file=sys.stderr)
    return 1 if replay.failures else 0
