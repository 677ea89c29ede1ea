"""The fine-tuned teacher's soft labels on raw text, in 8-bit arithmetic at twice the speed."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from recipes.scheme import TAGS
from recipes.teacher.network import CONVENTIONS, PretrainedTeacher
from recipes.teacher.pieces import Padded, in_batches
from speedread.text import Tokens

_BATCH_SUBWORDS = 1536
_LARGEST = 127


class _IntegerLinear(nn.Module):
    """SmoothQuant (Xiao et al. 2023), with a scale for each token and for each output.

    A few inputs are far larger than the rest, and would leave those no bits. So half of each
    input's range is first moved into the weights.
    """

    def __init__(self, linear: nn.Linear, input_peaks: Tensor) -> None:
        super().__init__()
        weight = linear.weight.detach().float()
        ratios = (weight.abs().amax(0) / input_peaks.clamp(min=1e-3)).sqrt()
        self.smoothing = ratios.to(torch.bfloat16)
        weight = weight / self.smoothing
        scales = weight.abs().amax(1) / _LARGEST
        self.weight = (weight / scales[:, None]).round().to(torch.int8).T.contiguous()
        self.scales, self.bias = scales.to(torch.bfloat16), linear.bias.detach()

    def forward(self, inputs: Tensor) -> Tensor:
        inputs = inputs * self.smoothing
        # A little room, as bfloat16 may round a quotient up.
        steps = inputs.abs().amax(1, keepdim=True).clamp_(min=1e-6) / (_LARGEST - 1)
        sums = torch._int_mm(inputs.div_(steps).round_().to(torch.int8), self.weight)
        return torch.addcmul(self.bias, sums.to(torch.bfloat16).mul_(steps), self.scales)


def quantise(teacher: PretrainedTeacher, typical: Sequence[Tokens]) -> None:
    """Make the encoder's layers integer ones, for inputs like those that `typical` gives them."""
    encoder = teacher.encoder
    linears = {name: each for name, each in encoder.named_modules() if isinstance(each, nn.Linear)}
    peaks = {name: torch.zeros(each.in_features) for name, each in linears.items()}

    def note(name: str, _: nn.Module, inputs: tuple[Tensor]) -> None:
        peaks[name] = peaks[name].maximum(inputs[0].abs().amax(0))

    for name, linear in linears.items():
        linear.register_forward_pre_hook(partial(note, name))
    chances(teacher, typical)
    for name, linear in linears.items():
        encoder.set_submodule(name, _IntegerLinear(linear, peaks[name]))


@torch.no_grad()
def chances(
    teacher: PretrainedTeacher, documents: Sequence[Tokens], convention: str = "ours"
) -> list[NDArray[np.float32]]:
    """For each token of each document, the probabilities of the tags and then of the kinds."""
    results = [np.zeros((len(each), teacher.head.out_features), np.float32) for each in documents]
    for pieces in in_batches(teacher.cut(documents), _BATCH_SUBWORDS):
        batch = Padded.of(pieces)
        scores = teacher(batch, torch.full_like(batch.heads, CONVENTIONS.index(convention)))
        both = torch.cat([scores[:, : len(TAGS)].softmax(1), scores[:, len(TAGS) :].softmax(1)], 1)
        for piece, part in zip(
            pieces, torch.split(both, [len(p.heads) for p in pieces]), strict=True
        ):
            results[piece.document][piece.tokens] = part.numpy()
    return results
