"""Measure linking, and print the table as Markdown."""

import argparse
import os
from pathlib import Path

import speedread
from benchmarks.library.harness import machine, prepare_environment
from benchmarks.links import companies, cost, identities, places, subjects
from benchmarks.markdown import table, update_page


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.links", description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data")
    )
    parser.add_argument("--model", default="en", help="an English model's name or path")
    parser.add_argument("--update", type=Path, metavar="PAGE", help="put the table in PAGE")
    parser.add_argument("--only-cost", action="store_true", help="measure only time and memory")
    args = parser.parse_args()
    if args.only_cost and args.update:
        parser.error("--update needs the whole table")
    if not args.data.is_dir():
        parser.error(f"no data folder at {args.data}: give --data or set SPEEDREAD_DATA")
    prepare_environment()
    tagger = speedread.load(args.model, link=True)
    parts = () if args.only_cost else (identities, places, companies, subjects)
    rows = [row for part in parts for row in part.rows(tagger, args.data)]
    rows += cost.rows(args.model, args.data)
    report = f"{table(('Measure', 'Result'), rows)}\n\nModel `{tagger.name}`, on {machine()}."
    print(report)
    if args.update:
        update_page(args.update, {"links": report})


if __name__ == "__main__":
    main()
