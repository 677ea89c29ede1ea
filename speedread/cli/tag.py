"""Find the entities in articles.

Reads text, HTML, JSON, JSON Lines, CSV, RSS, Atom, news sitemaps, NewsML-G2, NITF, WARC and mail,
from files, folders, compressed files, URLs or standard input. Exits with 1 if an article could not
be read; the others are still written.
"""

import argparse
import os
import stat
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import chain
from pathlib import Path

from speedread.articles import AnnotatorOptions
from speedread.articles.files.containers import files_in
from speedread.articles.files.entries import Entry
from speedread.articles.files.scanner import STANDARD_INPUT, FileScanner
from speedread.articles.messages.bodies import UnreadFields
from speedread.articles.web.settings import WebSettings
from speedread.articles.web.urls import is_url, public_name
from speedread.cli.formats import FORMATS, Mention, printable
from speedread.cli.tagging import EntryTagger, tag_all
from speedread.errors import InputError
from speedread.flags import add_flags, resolve
from speedread.text.decoding import legacy_encoding

_SOME_FAILED = 1
_GUESSED = (
    " is not valid UTF-8; if it is not Windows-1252 either, name its encoding with --encoding"
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="a file, a folder, or the http(s) URL of a feed or a page (default: standard input)",
    )
    parser.add_argument(
        "--format", choices=FORMATS, default="jsonl", help="what to write (default: jsonl)"
    )
    parser.add_argument(
        "--jobs",
        "-j",
        type=_process_count,
        default=1,
        metavar="N",
        help="how many processes tag; 0 means one for each core (default: 1)",
    )
    parser.add_argument(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the encoding of files that are not Unicode (default: as declared, or Windows-1252)",
    )
    add_flags(parser.add_argument_group("annotation"), AnnotatorOptions, variables=False)
    add_flags(parser.add_argument_group("URLs"), WebSettings, variables=False)


def run(args: argparse.Namespace) -> int:
    options = resolve(AnnotatorOptions, args)
    web = resolve(WebSettings, args)
    if args.format != "jsonl" and (not options.include_text or options.max_output_bytes):
        raise InputError("--no-include-text and --max-output-bytes go with --format jsonl only")
    if not args.files and sys.stdin.isatty():
        print("speedread: reading standard input; end it with Ctrl-D", file=sys.stderr)
    sources = _sources(args.files or [STANDARD_INPUT])
    on_terminal = sys.stdout.isatty()
    tagger = EntryTagger(options, FORMATS[args.format](on_terminal))

    from tqdm import tqdm  # Imported here to keep the other commands quick to start.

    sizes = [_size(source) for source in sources]
    with tqdm(
        total=sum(sizes) if all(sizes) else None,
        unit="B",
        unit_scale=True,
        delay=0.5,
        leave=False,
        # Output that scrolls on the same terminal would tear the bar.
        disable=on_terminal or not sys.stderr.isatty() or sources == [STANDARD_INPUT],
    ) as bar:

        def report(line: str) -> None:
            bar.write(f"speedread: {printable(line)}", file=sys.stderr)

        scanner = FileScanner(options, args.encoding, on_guess=lambda name: report(name + _GUESSED))

        def entries(source: Path | str) -> Iterator[Entry]:
            if isinstance(source, Path):
                found = scanner.scan_file(source, bar.update)
            elif source == STANDARD_INPUT:
                found = scanner.scan(sys.stdin.buffer, STANDARD_INPUT)
            else:
                from speedread.cli.urls import read_url  # aiohttp is slow to import

                return read_url(source, options, web, args.encoding, report)
            if not web.fetch_pages:
                return found
            from speedread.cli.urls import with_pages

            return with_pages(found, options, web, report)

        return _write(tagger, chain.from_iterable(map(entries, sources)), args.jobs, report)


def _write(
    tagger: EntryTagger, entries: Iterator[Entry], jobs: int, report: Callable[[str], None]
) -> int:
    output = sys.stdout.buffer
    mentions: Counter[Mention] = Counter()
    unread = UnreadFields(report)
    written = failed = 0
    warned_of_language = False
    output.write(tagger.format.header())
    with closing(tag_all(tagger, entries, jobs)) as outcomes:
        for outcome in outcomes:
            if isinstance(outcome, str):
                failed += 1
                report(outcome)
                continue
            written += 1
            rendering, unread_field, language_warning = outcome
            if language_warning and not warned_of_language:
                warned_of_language = True
                report(language_warning)
            if unread_field:
                unread.note(unread_field)
            if rendering.mentions:
                mentions.update(rendering.mentions)
            output.write(rendering.data)
            output.flush()
    output.write(tagger.format.footer(written, mentions))
    if failed:
        report(f"{written:,} tagged, {failed:,} failed")
    elif not written:
        report("the input holds no articles")
    return _SOME_FAILED if failed else 0


def _sources(names: list[str]) -> list[Path | str]:
    """List the files, the URLs and standard input. A missing file or a bad URL fails at once."""
    sources: list[Path | str] = []
    for name in names:
        if is_url(name):
            public_name(name)
        if name == STANDARD_INPUT or is_url(name):
            sources.append(name)
        else:
            sources += [path for path in files_in(Path(name)) if not _is_own_output(path)]
    return sources


def _is_own_output(path: Path) -> bool:
    """Say whether output is redirected to `path`, which could then be read without end."""
    status = path.stat()
    with suppress(OSError):
        own = os.fstat(sys.stdout.fileno())
        return stat.S_ISREG(own.st_mode) and os.path.samestat(own, status)
    return False


def _size(source: Path | str) -> int:
    """Return 0 if the size is unknown, and at least 1 otherwise."""
    return max(source.stat().st_size, 1) if isinstance(source, Path) and source.is_file() else 0


def _process_count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("give a number of processes, or 0 for one for each core")
    if hasattr(os, "sched_getaffinity"):
        return int(text) or len(os.sched_getaffinity(0))
    return int(text) or os.cpu_count() or 1


def _encoding(label: str) -> str:
    if name := legacy_encoding(label):
        return name
    raise argparse.ArgumentTypeError(f"unknown encoding {label!r}")
