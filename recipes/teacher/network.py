"""The encoder with a tagging head, and its fine-tuning."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from recipes.scheme import KINDS, TAGS
from recipes.teacher.encoder import Encoder
from recipes.teacher.pieces import CASINGS, Cutter, Padded, Piece, in_batches
from speedread.text import Tokens

NO_TARGET = -100
CONVENTIONS = ("ours", "conll", "worldwide", "wikipedia")
_FROZEN_LAYERS = 2
_BATCH_SUBWORDS = 768
_SORTED_TOGETHER = 400
_ENCODER_RATE, _HEAD_RATE = 8e-5, 1e-3
_WARM_UP = 0.05
_STEPS_PER_CHECKPOINT = 150


@dataclass(frozen=True)
class Gold:
    """A document with each token's tag and kind, by number or as NO_TARGET."""

    tokens: Tokens
    tags: NDArray[np.int64]
    kinds: NDArray[np.int64]
    convention: str


class PretrainedTeacher(nn.Module):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.cut = Cutter(folder)
        self.encoder = Encoder(folder, depth=3 / 4, full_depth=1 / 3)
        size = self.encoder.size
        self.low_casing = nn.Parameter(torch.zeros(CASINGS, size))
        self.top_casing = nn.Parameter(torch.zeros(CASINGS, size))
        self.norm = nn.LayerNorm(size)
        self.head = nn.Linear(size, len(TAGS) + len(KINDS))
        # What each corpus does otherwise than the rest ends up here, and not in the encoder.
        self.habits = nn.Parameter(torch.zeros(len(CONVENTIONS), size, len(TAGS) + len(KINDS)))
        self.to(torch.bfloat16)

    def forward(self, batch: Padded, conventions: Tensor) -> Tensor:
        """For each token, the scores of the tags and then of the kinds."""
        encoder, casings = self.encoder, batch.casings.flatten()
        masks = batch.present, batch.live
        with torch.no_grad():
            states = encoder.embed(batch.subwords)
            states = encoder(states, *masks, range(_FROZEN_LAYERS))
        states = states + self.low_casing[casings]
        states = encoder(states, *masks, range(_FROZEN_LAYERS, len(encoder.layers)))
        top = self.norm(states[batch.heads] + self.top_casing[casings[batch.heads]])
        habits = (top @ self.habits)[conventions, torch.arange(len(top))]
        scores: Tensor = self.head(top).float() + 0.3 * habits.float()
        return scores


class _MasterWeights:
    """AdamW on float32 copies, as bfloat16 is too coarse for small steps. Autocast is slower."""

    def __init__(self, tuned: list[nn.Parameter], new: list[nn.Parameter]) -> None:
        self.weights = tuned + new
        self.masters = [each.detach().float() for each in self.weights]
        self.gradients = [torch.zeros_like(each) for each in self.masters]
        groups = [{"params": self.masters[: len(tuned)]}, {"params": self.masters[len(tuned) :]}]
        self.adam = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for group, full in zip(self.adam.param_groups, (_ENCODER_RATE, _HEAD_RATE), strict=True):
            group["lr"] = full * rate
        for weight, master, room in zip(self.weights, self.masters, self.gradients, strict=True):
            assert weight.grad is not None
            master.grad, weight.grad = room.copy_(weight.grad), None
        self.adam.step()
        self._publish()

    def state(self) -> dict[str, Any]:
        return {"masters": self.masters, "adam": self.adam.state_dict()}

    @torch.no_grad()
    def restore(self, state: dict[str, Any]) -> None:
        for master, saved in zip(self.masters, state["masters"], strict=True):
            master.copy_(saved)
        self.adam.load_state_dict(state["adam"])
        self._publish()

    def _publish(self) -> None:
        for weight, master in zip(self.weights, self.masters, strict=True):
            weight.copy_(master)


def fine_tune(
    teacher: PretrainedTeacher,
    gold: Sequence[Gold],
    report: Callable[[str], None],
    checkpoint: Path,
) -> None:
    """One pass over `gold`, which goes on from `checkpoint` if that exists."""
    torch.set_flush_denormal(True)
    batches = _shuffled_batches(teacher.cut([each.tokens for each in gold]))
    new = [each for name, each in teacher.named_parameters() if not name.startswith("encoder.")]
    tuned = list(teacher.encoder.layers[_FROZEN_LAYERS:].parameters())
    optimizer = _MasterWeights(tuned, new)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        optimizer.restore(saved)
        done = saved["steps"]
    losses, began = [], time.process_time()
    for step in range(done, len(batches)):
        progress = (step + 0.5) / len(batches)
        loss = _loss(teacher, batches[step], gold)
        torch.autograd.backward(loss)
        optimizer.step(min(progress / _WARM_UP, 1 - progress))
        losses.append(loss.item())
        if len(losses) % 25 == 0:
            spent = time.process_time() - began
            report(f"step {step + 1} of {len(batches)}: {np.mean(losses[-25:]):.4f}, {spent:.0f} s")
        if len(losses) % _STEPS_PER_CHECKPOINT == 0:
            torch.save({**optimizer.state(), "steps": step + 1}, checkpoint.with_suffix(".partial"))
            checkpoint.with_suffix(".partial").replace(checkpoint)


def _shuffled_batches(pieces: list[Piece]) -> list[list[Piece]]:
    random = Random(0)
    random.shuffle(pieces)
    batches = [
        batch
        for first in range(0, len(pieces), _SORTED_TOGETHER)
        for batch in in_batches(pieces[first : first + _SORTED_TOGETHER], _BATCH_SUBWORDS)
    ]
    random.shuffle(batches)
    return batches


def _loss(teacher: PretrainedTeacher, pieces: Sequence[Piece], gold: Sequence[Gold]) -> Tensor:
    parts = [(gold[piece.document], piece.tokens) for piece in pieces]
    tags = torch.from_numpy(np.concatenate([each.tags[part] for each, part in parts]))
    kinds = torch.from_numpy(np.concatenate([each.kinds[part] for each, part in parts]))
    conventions = np.repeat(
        [CONVENTIONS.index(each.convention) for each, _ in parts],
        [len(piece.heads) for piece in pieces],
    )
    scores = teacher(Padded.of(pieces), torch.from_numpy(conventions))
    tag_loss = functional.cross_entropy(scores[:, : len(TAGS)], tags, reduction="sum")
    kind_loss = functional.cross_entropy(scores[:, len(TAGS) :], kinds, reduction="sum")
    return (tag_loss + 0.5 * kind_loss) / _BATCH_SUBWORDS
