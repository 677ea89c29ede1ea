"""Train the bundled window models. Finished stages are kept, so a stopped run goes on."""

import argparse
import sys
from pathlib import Path

import torch

from recipes import others
from recipes.cards import CORPORA, with_card
from recipes.english import English
from recipes.stages import Stages
from speedread import catalog
from speedread.errors import SpeedReadError
from speedread.modelfile import write_model

_MODEL_VERSION = "1.0.0"


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
    parser.add_argument("languages", nargs="*", help=f"(default: {' '.join(CORPORA)})")
    parser.add_argument("--data", type=Path, required=True, help="the folder of corpora")
    parser.add_argument("--work", type=Path, default=Path(".cache/models"), help="for the stages")
    parser.add_argument("--output", type=Path, default=catalog.FOLDER, help="for the models")
    args = parser.parse_args()
    languages = args.languages or list(CORPORA)
    for language in languages:
        if language not in CORPORA:
            parser.error(f"no recipe for {language!r}: choose from {', '.join(CORPORA)}")
        if not (args.data / CORPORA[language]).is_dir():
            parser.error(
                f"{args.data} has no {CORPORA[language]}: docs/models.md lists the corpora"
            )
    # More threads would add up in another order from run to run, and gain little at these sizes.
    torch.set_num_threads(1)
    for language in languages:
        stages, name = Stages(args.data, args.work / language), f"{language}-{_MODEL_VERSION}"
        if language == "en":
            model = English(stages).model(name)
        else:
            model = others.make_model(stages, language, name)
        model = with_card(model, args.data)
        write_model(model, args.output / f"{language}{catalog.SUFFIX}")
        for measure, value in model.card["scores"].items():
            stages.report(f"{measure} {value}")


if __name__ == "__main__":
    try:
        main()
    except (SpeedReadError, OSError) as error:
        sys.exit(str(error))
