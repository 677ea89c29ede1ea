"""Tag articles, and write one output message for each."""

import argparse
import sys
from pathlib import Path

from speedread.articles import Annotator, AnnotatorOptions, ArticleError, add_flags, from_flags


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="default: standard input")
    add_flags(parser, AnnotatorOptions)


def run(args: argparse.Namespace) -> int:
    annotator = Annotator(from_flags(AnnotatorOptions, args))
    status = 0
    for name in args.files or ["-"]:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
        lines = data.splitlines()
        is_json_lines = bool(lines) and lines[0].startswith(b"{") and lines[0].endswith(b"}")
        for number, value in enumerate(lines if is_json_lines else [data], 1):
            try:
                sys.stdout.buffer.write(annotator.annotate(value).payload + b"\n")
            except ArticleError as error:
                print(f"speedread: {name}:{number}: {error}", file=sys.stderr)
                status = 1
    return status
