"""The stages in which the pretrained teacher is fine-tuned, and labels raw text."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

import orjson
import torch

from recipes.choosing import choose
from recipes.stages import Stages
from recipes.taught import read_taught, write_taught
from recipes.teacher.labelling import chances, quantise
from recipes.teacher.network import Gold, PretrainedTeacher, fine_tune
from speedread.errors import InputError
from speedread.text import Tokenizer, split_compounds
from speedread.training.window.samples import Sample

_TYPICAL_PASSAGES = 40


class Teaching:
    def __init__(
        self,
        stages: Stages,
        encoder: Path,
        passes: Mapping[str, Callable[[], Sequence[Gold]]],
        words: Mapping[str, float],
        shards: int,
    ) -> None:
        """`passes` give each pass's gold in turn, and `words` how much of a file to label."""
        self.stages, self.encoder, self.passes = stages, encoder, passes
        self.words, self.shards = words, shards

    def fine_tuned(self) -> PretrainedTeacher:
        if not (self.encoder / "model.safetensors").exists():
            raise InputError(f"{self.encoder} holds no encoder: docs/training.md says which to get")
        torch.manual_seed(0)
        teacher = PretrainedTeacher(self.encoder)
        for name, gold in self.passes.items():
            path = self.stages.stage(f"teacher-{name}.pt", partial(self._pass, teacher, gold))
            teacher.load_state_dict(torch.load(path))
        return teacher

    def _pass(
        self, teacher: PretrainedTeacher, gold: Callable[[], Sequence[Gold]], path: Path
    ) -> None:
        checkpoint = path.with_suffix(".checkpoint")
        fine_tune(teacher, gold(), self.stages.report, checkpoint)
        torch.save(teacher.state_dict(), path)
        checkpoint.unlink(missing_ok=True)

    @cached_property
    def passages(self) -> list[list[str]]:
        def write(path: Path) -> None:
            path.write_bytes(orjson.dumps(choose(self.stages.data, self.words, self.shards)))

        chosen: list[list[str]] = orjson.loads(self.stages.stage("chosen.json", write).read_bytes())
        return chosen

    @cached_property
    def labeller(self) -> PretrainedTeacher:
        teacher, first = self.fine_tuned(), self.passages[0]
        typical = map(Tokenizer("en"), first[:: len(first) // _TYPICAL_PASSAGES + 1])
        quantise(teacher, list(map(split_compounds, typical)))
        return teacher

    def taught(self, shard: int) -> list[Sample]:
        def label(path: Path) -> None:
            write_taught(self.passages[shard], "en", partial(chances, self.labeller), path)

        return read_taught(self.stages.stage(f"taught-{shard}.npz", label), "en")
