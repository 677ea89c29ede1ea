"""Train the papers' systems, and print their tables with ours beside the published figures."""

import argparse
import os
import sys
from pathlib import Path

from recipes.papers import lattice, parts_of_speech, sieve, speed, stacked, tanl
from recipes.papers.stages import SPLITS, PaperStages, Row

TABLES = {
    "pos": parts_of_speech.table,
    "maxent": tanl.table,
    "sieve": sieve.table,
    "speed": speed.table,
    "lattice": lattice.table,
    "stacked": stacked.table,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m recipes.papers", description=__doc__)
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)} (default: all)")
    add("--data", type=Path, default=os.environ.get("SPEEDREAD_DATA", "../shared/data"))
    add("--cache", type=Path, default=".cache/papers", help="delete a model here to train it anew")
    args = parser.parse_args()
    if unknown := [name for name in args.tables if name not in TABLES]:
        parser.error(f"no table {unknown[0]!r}: choose from {', '.join(TABLES)}")
    if not args.data.is_dir():
        parser.error(f"no data folder {args.data}: give --data, or set SPEEDREAD_DATA")
    args.cache.mkdir(parents=True, exist_ok=True)
    stages = PaperStages(
        args.data, args.cache, lambda line: print(line, file=sys.stderr, flush=True)
    )
    for name in args.tables or TABLES:
        print(markdown(name, TABLES[name](stages)), end="\n\n", flush=True)


def markdown(name: str, rows: list[Row]) -> str:
    splits = [f", {split}" for split in SPLITS] if len(rows[0].ours) > 1 else [""]
    heads = [name, *(whose + split for whose in ("Paper", "Ours") for split in splits)]
    lines = [f"| {' | '.join(heads)} |", "|---" * len(heads) + "|"]
    for measure, paper, ours in rows:
        cells = ["" if figure is None else f"{figure:.2f}" for figure in (*paper, *ours)]
        lines.append(f"| {' | '.join([measure, *cells])} |")
    return "\n".join(lines)


if __name__ == "__main__":
    main()
