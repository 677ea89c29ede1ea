"""The `speedread-feed` command."""

import argparse
import asyncio
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import aclosing
from pathlib import Path

from speedread import SpeedReadError, __version__
from speedread.articles.web.fetching import Fetcher
from speedread.articles.web.urls import is_url, public_name
from speedread.errors import OUT_OF_MEMORY, SettingsError
from speedread.flags import add_flags, resolve

from ..errors import WorkerError
from .memory import Memory
from .messages import MessageMaker
from .polling import FeedPoller
from .settings import FeedSettings
from .sink import Sink, open_sink

log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0 if all was published, 1 if not, and 2 for a bad setting."""
    args = _parser().parse_args(argv)
    logging.basicConfig(format="speedread-feed: %(message)s", level=logging.CRITICAL)
    logging.getLogger(__package__).setLevel(logging.INFO)
    try:
        settings = resolve(FeedSettings, args, os.environ)
        urls, files = _split_sources(args.sources)
        return asyncio.run(_run(settings, urls, files, Memory(settings.state_file)))
    except (SpeedReadError, OSError) as error:
        print(f"speedread-feed: {error}", file=sys.stderr)
        return 1 if isinstance(error, WorkerError) else 2
    except MemoryError:
        print(f"speedread-feed: {OUT_OF_MEMORY}", file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="speedread-feed",
        description="Publish files of articles, or poll RSS and Atom feeds, to the input topic.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "sources", nargs="+", metavar="SOURCE", help="A file, a folder, or a feed's http(s) URL."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    add_flags(parser, FeedSettings)
    return parser


def _split_sources(sources: list[str]) -> tuple[list[str], list[str]]:
    urls = list(dict.fromkeys(filter(is_url, sources)))
    files = [source for source in sources if not is_url(source)]
    for url in urls:
        public_name(url)
    for file in files:
        if not Path(file).exists():
            raise SettingsError(f"{file} is neither a file, a folder nor an http(s) URL")
    return urls, files


async def _run(settings: FeedSettings, urls: list[str], files: list[str], memory: Memory) -> int:
    endless = bool(urls) and not settings.once
    work = asyncio.create_task(_publish(settings, urls, files, memory))
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, work.cancel)
    try:
        return 1 if await work else 0
    except asyncio.CancelledError:
        log.info("stopped" if endless else "stopped before the end")
        return 0 if endless else 1


async def _publish(
    settings: FeedSettings, urls: list[str], files: list[str], memory: Memory
) -> int:
    """Return how many articles, files and fetches failed."""
    async with open_sink(settings) as sink:
        maker = MessageMaker(settings)
        for file in files:
            await sink.publish(map(maker.message, maker.items_in(Path(file), sink.report)))
        await _follow(settings, urls, maker, sink, memory)
        log.info("%d published to %s, %d failed", sink.published, settings.input_topic, sink.failed)
        return sink.failed


async def _follow(
    settings: FeedSettings, urls: list[str], maker: MessageMaker, sink: Sink, memory: Memory
) -> None:
    async with aclosing(Fetcher(settings.web, settings.max_input_bytes)) as fetcher:
        poller = FeedPoller(settings, fetcher, maker, sink, memory)
        try:
            async with asyncio.TaskGroup() as group:
                for url in urls:
                    group.create_task(poller.follow(url))
        except ExceptionGroup as failures:
            # Every feed meets the same outage, so one error says it all.
            raise failures.exceptions[0] from None
