"""Get the second reading ready ahead of time: download its encoders, merge and quantise them.

Without this, --careful does so at its first use.
"""

import argparse
from pathlib import Path

from speedread.catalog import BUNDLED, locate
from speedread.modelfile import read_model


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("models", nargs="*", metavar="MODEL", help="(default: every bundled model that has one)")
    add("--folder", type=Path, help="a folder to give as --careful-folder (default: your cache)")


def run(args: argparse.Namespace) -> int:
    from speedread.careful import prepare

    for name in args.models or BUNDLED:
        model = read_model(locate(name))
        if args.models or "careful" in model.settings:
            print(f"{name}: {prepare(model, args.folder)}")
    return 0
