"""The lattice engine on English and German: the paper's tables 1 and 2."""

from functools import partial

from recipes.papers.parts_of_speech import sieves
from recipes.papers.stages import PaperStages, Row, span_f1
from speedread.engines.papers.lattice.tagger import LatticeEngine
from speedread.modelfile import Model
from speedread.training.papers.lattice.trainer import train

_RUNS = {"hmm": "TnT + subcat", "plain": "SVM-Lattice", "plus": "SVM-Lattice+"}
_PAPER = {
    ("English", "en"): {"hmm": (87.49, 80.68), "plain": (89.63, 83.92), "plus": (90.85, 84.67)},
    ("German", "de"): {"hmm": (61.46, 62.90), "plain": (63.48, 65.47), "plus": (68.72, 69.96)},
}


def table(stages: PaperStages) -> list[Row]:
    rows = []
    for (language, code), paper in _PAPER.items():
        model = stages.model(f"lattice-{code}", partial(_train, stages, code))
        engine = LatticeEngine(model)
        scores = [
            {
                run: span_f1(engine.scheme.decode(tags, batch.first), spans)
                for run, tags in engine.runs(batch)[0].items()
            }
            for batch, spans, _ in stages.gold(f"conll2003-{code}", model)
        ]
        rows += [
            Row(f"{language}, {name}", paper[run], [each[run] for each in scores])
            for run, name in _RUNS.items()
        ]
    return rows


def _train(stages: PaperStages, code: str) -> Model:
    return train(
        stages.training_run(f"conll2003-{code}", code), sieves(stages) if code == "en" else None
    )
