"""Train the bundled models. Finished stages are kept, so a stopped run goes on."""

import argparse
import sys
from pathlib import Path

import torch

from recipes.settings import MODELS, TEACHERS
from recipes.stages import Stages
from recipes.student.cards import with_card
from recipes.student.finishing import finished_model
from recipes.student.recipe import Recipe
from recipes.teacher.tuning import make_adapter
from speedread import __version__, catalog
from speedread.careful.folders import ADAPTERS
from speedread.errors import SpeedReadError
from speedread.modelfile import write_model


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
    add = parser.add_argument
    add("models", nargs="*", help=f"(default: {' '.join(MODELS)})")
    add("--data", type=Path, required=True, help="the folder of corpora")
    add("--teachers", action="store_true", help="first train their teachers' adapters afresh")
    add("--work", type=Path, default=Path(".cache/models"), help="for the stages")
    add("--output", type=Path, default=catalog.FOLDER, help="for the models")
    args = parser.parse_args()
    for name in set(args.models).difference(MODELS):
        parser.error(f"no recipe for {name!r}: choose from {', '.join(MODELS)}")
    names = args.models or list(MODELS)
    # More threads would add up in another order from run to run, and gain little at these sizes.
    torch.set_num_threads(1)
    for teacher in TEACHERS if args.teachers else ():
        if any(MODELS[name].teacher == teacher for name in names):
            stages = Stages(args.work / f"teacher-{teacher}")
            make_adapter(teacher, args.data, stages, ADAPTERS / f"{teacher}.adapter")
    for name in names:
        recipe = Recipe(name, args.data, args.work)
        model = with_card(finished_model(recipe, f"{name}-{__version__}"), name, args.data)
        write_model(model, args.output / f"{name}{catalog.SUFFIX}")
        for measure, value in model.card["scores"].items():
            recipe.stages.report(f"{measure} {value}")


if __name__ == "__main__":
    try:
        main()
    except (SpeedReadError, OSError) as error:
        sys.exit(str(error))
