"""A slow tagger learns from the treebanks, tags raw news, and the sieves are counted from that."""

from pathlib import Path

import numpy as np

from recipes.papers import corpora
from recipes.papers.stages import SPLITS, PaperStages, Row
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.maxent.tagger import MaxentPos
from speedread.engines.papers.sieve.pos import Depth, SievePos
from speedread.modelfile import Model
from speedread.training.papers.maxent.trainer import read_config, train_pos
from speedread.training.papers.sieve.pos import count_dictionaries

_TREEBANK_COPIES = 3
_MIN_GAIN = 2
_TABLE_5 = {
    Depth.TRI: ("SR[Tri/Bi/Uni]", (96.73, 96.39)),
    Depth.BI: ("SR[Bi/Uni]", (96.06, 95.82)),
    Depth.UNI: ("SR[Uni]", (93.73, 93.56)),
}


def teacher(stages: PaperStages) -> MaxentPos:
    def train() -> Model:
        parts = [corpora.treebank(stages.data, "train")] * _TREEBANK_COPIES
        parts += corpora.conll2000(stages.data), corpora.web_treebank(stages.data)
        config = read_config(Path(__file__).with_name("pos.toml"))
        tags = [tag for part in parts for tag in part.tags]
        return _wrapped(train_pos(config, [part.tokens for part in parts], tags))

    return MaxentPos(Store.of(stages.model("pos-maxent", train)))


def sieves(stages: PaperStages) -> Store:
    def train() -> Model:
        slow = teacher(stages)
        # The batch that is kept is a new one, without the columns that tagging filled it with.
        tagged = [
            (TokenBatch(group), slow.tags(TokenBatch(group)).astype(np.uint8))
            for group in corpora.raw_news(stages.data)
        ]
        return _wrapped(count_dictionaries(slow.names, tagged, _MIN_GAIN))

    return Store.of(stages.model("pos-sieves", train))


def table(stages: PaperStages) -> list[Row]:
    slow, fast = teacher(stages), SievePos(sieves(stages))
    splits = [corpora.treebank(stages.data, split) for split in SPLITS]

    def accuracies(depth: Depth | None) -> list[float]:
        scores = []
        for tokens, tags in splits:
            batch = TokenBatch([tokens])
            found = fast.tags(batch, depth) if depth else slow.tags(batch)
            names = np.array(fast.names if depth else slow.names)
            scores.append(100 * float(np.mean(names[found] == tags)))
        return scores

    return [
        Row("The teacher (paper: Stanford L3W), accuracy", (96.97, 96.89), accuracies(None)),
        *(Row(name, paper, accuracies(depth)) for depth, (name, paper) in _TABLE_5.items()),
    ]


def _wrapped(store: Store) -> Model:
    """A model file as a container for the cache. No engine opens it."""
    return Model("pos", "none", "en", (), store.arrays, store.settings)
