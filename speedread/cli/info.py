"""Show a model's card: its engine, language and labels, its data and its scores."""

import argparse
from collections.abc import Iterator, Mapping
from typing import Any

import orjson

from speedread.catalog import BUNDLED, locate
from speedread.modelfile import read_model


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        nargs="?",
        default="en",
        metavar="MODEL",
        help=f"a model file, or one of {', '.join(BUNDLED)} (default: en)",
    )
    parser.add_argument("--json", action="store_true", help="print the card as one JSON object")


def run(args: argparse.Namespace) -> int:
    path = locate(args.model)
    model = read_model(path)
    card = {
        "name": model.name,
        "engine": model.engine,
        "language": model.language,
        "labels": list(model.labels),
        "bytes": path.stat().st_size,
        **model.card,
    }
    print(orjson.dumps(card).decode() if args.json else "\n".join(_outline(card)))
    return 0


def _outline(card: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in card.items():
        if isinstance(value, Mapping):
            yield f"{indent}{key}:"
            yield from _outline(value, indent + "  ")
        else:
            shown = ", ".join(map(str, value)) if isinstance(value, list) else value
            yield f"{indent}{key}: {shown}"
