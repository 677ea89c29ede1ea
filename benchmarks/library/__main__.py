"""Run the library's benchmarks and print their tables as Markdown."""

import argparse
import os
from importlib import import_module
from pathlib import Path

import speedread
from benchmarks.library.harness import CACHE, Setup, machine, prepare_environment
from benchmarks.markdown import update_page

PARTS = ("throughput", "peers", "languages", "footprint", "linearity", "lists", "tokenization")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.library", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(PARTS)}, which are the default; or release"
    )
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data")
    )
    parser.add_argument("--model", default="en", help="an English model's name or path")
    parser.add_argument("--repeats", type=int, default=5, help="fresh processes for each speed")
    parser.add_argument(
        "--stanford", action="store_true", help="add Stanford's tagger; needs a JDK and Maven"
    )
    parser.add_argument(
        "--update", type=Path, metavar="PAGE", help="put the tables in PAGE and the chart beside it"
    )
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in (*PARTS, "release")]:
        parser.error(f"no benchmark {unknown[0]!r}: choose from {', '.join(PARTS)} and release")
    if not args.data.is_dir():
        parser.error(f"no data folder at {args.data}: give --data or set SPEEDREAD_DATA")
    prepare_environment()
    chart = (args.update.parent if args.update else CACHE) / "speed-accuracy.svg"
    setup = Setup(args.data, args.model, args.repeats, chart, args.stanford)
    sections = {"machine": f"Model `{speedread.load(args.model).name}`, on {machine()}."}
    print(sections["machine"])
    for part in args.parts or PARTS:
        sections[part] = import_module(f"benchmarks.library.{part}").report(setup)
        print(f"\n## {part}\n\n{sections[part]}", flush=True)
    if args.update:
        update_page(args.update, sections)


if __name__ == "__main__":
    main()
