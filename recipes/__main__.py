"""Train the bundled window models. Finished stages are kept, so a stopped run goes on."""

import argparse
import sys
from pathlib import Path

import torch

from recipes.cards import with_card
from recipes.english import English
from recipes.finishing import Recipe, finished_model
from recipes.open_english import OpenEnglish
from recipes.others import OtherLanguage
from recipes.sources import MODELS, gather_sources
from recipes.stages import Stages
from speedread import catalog
from speedread.errors import SpeedReadError
from speedread.modelfile import write_model

_MODEL_VERSION = "1.1.0"


def recipe_for(model: str, data: Path, work: Path, encoder: Path) -> Recipe:
    def stages(name: str) -> Stages:
        return Stages(gather_sources(name, data, work / name / "data"), work / name)

    if model == "en":
        return English(stages(model), encoder)
    if model == "en-open":
        return OpenEnglish(stages(model), encoder)
    return OtherLanguage(stages(model), model, lambda: English(stages("en"), encoder).usage)


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
    add = parser.add_argument
    add("models", nargs="*", help=f"(default: {' '.join(MODELS)})")
    add("--data", type=Path, required=True, help="the folder of corpora")
    add(
        "--encoder", type=Path, default=Path(".cache/encoder"), help="the pretrained model's folder"
    )
    add("--work", type=Path, default=Path(".cache/models"), help="for the stages")
    add("--output", type=Path, default=catalog.FOLDER, help="for the models")
    args = parser.parse_args()
    for name in set(args.models).difference(MODELS):
        parser.error(f"no recipe for {name!r}: choose from {', '.join(MODELS)}")
    # More threads would add up in another order from run to run, and gain little at these sizes.
    torch.set_num_threads(1)
    for name in args.models or MODELS:
        recipe = recipe_for(name, args.data, args.work, args.encoder)
        model = with_card(finished_model(recipe, f"{name}-{_MODEL_VERSION}"), name, args.data)
        write_model(model, args.output / f"{name}{catalog.SUFFIX}")
        for measure, value in model.card["scores"].items():
            recipe.stages.report(f"{measure} {value}")


if __name__ == "__main__":
    try:
        main()
    except (SpeedReadError, OSError) as error:
        sys.exit(str(error))
