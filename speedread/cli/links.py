"""Build a table of people, organisations and places from a Wikidata JSON dump.

Give the table to `speedread tag --link-table`, or to `speedread.load(link=...)`.
"""

import argparse
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from speedread.articles.files.containers import READ_ERRORS, borrow, decompressor
from speedread.errors import InputError

_BUFFER_BYTES = 1 << 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "dump", metavar="DUMP", help="plain, gzip, bzip2, xz or zstd; - is standard input"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="TABLE", help="the file to write"
    )
    parser.add_argument(
        "--min-sitelinks",
        type=int,
        default=3,
        metavar="N",
        help="leave out items with fewer pages in Wikimedia's projects (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    # Imported here to keep the other commands quick to start.
    from speedread.entities.links.building.dump import Dump, Item
    from speedread.entities.links.building.wikidata import build_table

    _check(args)
    name = "standard input" if args.dump == "-" else args.dump
    with _opened(args.dump) as lines:
        dump = Dump(lines, name, args.min_sitelinks)

        def items() -> Iterator[Item]:
            try:
                yield from dump
            except READ_ERRORS as error:
                raise InputError(f"{name} cannot be read to its end: {error}") from error

        count = build_table(items(), args.output, args.min_sitelinks)
    if dump.is_cut_short:
        print(f"speedread: {name} has no closing bracket, so it may be cut short", file=sys.stderr)
    size = args.output.stat().st_size / 1e6
    print(f"{args.output}: {count:,} things from {dump.count:,} items, in {size:.1f} MB")
    return 0


def _check(args: argparse.Namespace) -> None:
    """A dump takes hours to read, so faults are found first."""
    if args.min_sitelinks < 0:
        raise InputError(f"--min-sitelinks must be 0 or more, not {args.min_sitelinks}")
    if args.output.is_dir() or not args.output.parent.is_dir():
        raise InputError(f"cannot write {args.output}: it must be a file, in a folder that exists")
    if args.output.resolve() == Path(args.dump).resolve():
        raise InputError("the table would overwrite the dump: give it another name")


@contextmanager
def _opened(source: str) -> Iterator[IO[bytes]]:
    """The dump's plain bytes, with a bar that shows how much of the file has been read."""
    from tqdm import tqdm

    with ExitStack() as stack:
        file = sys.stdin.buffer if source == "-" else stack.enter_context(Path(source).open("rb"))
        size = None if source == "-" else Path(source).stat().st_size or None
        bar = stack.enter_context(
            tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        )
        stream = borrow(_Counted(file, bar.update))
        if decompress := decompressor(stream.peek()):
            stream = io.BufferedReader(stack.enter_context(decompress(stream)), _BUFFER_BYTES)
        yield stream


class _Counted:
    def __init__(self, file: IO[bytes], count: Callable[[int], object]) -> None:
        self._file, self._count = file, count

    def read(self, size: int) -> bytes:
        data = self._file.read(size)
        self._count(len(data))
        return data
