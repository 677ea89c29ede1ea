"""A pretrained RoBERTa with low-rank adapters, cut down to what a CPU can afford.

Only the lower layers work on every subword. The upper ones update just the live subwords, those
of capitalised words, which still attend to all. A stock implementation cannot do that.
speedread/careful/graph.py is the same network in integers.
"""

import math
from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torch.nn import functional

from speedread.careful import hub

Weights = Mapping[str, Tensor]
RANK = 24
FROZEN_LAYERS, FULL_LAYERS, LAYERS = 2, 6, 10


class Adapted(nn.Module):
    """A frozen linear layer in bfloat16, and what is learned beside it in float32."""

    def __init__(self, weights: Weights, name: str) -> None:
        super().__init__()
        self.frozen = weights[f"{name}.weight"].bfloat16()
        outputs, inputs = self.frozen.shape
        self.bias = nn.Parameter(weights[f"{name}.bias"].float())
        self.down = nn.Parameter(torch.randn(RANK, inputs) / math.sqrt(3 * inputs))
        self.up = nn.Parameter(torch.zeros(outputs, RANK))

    def forward(self, inputs: Tensor) -> Tensor:
        outputs = functional.linear(inputs, self.frozen, self.bias.bfloat16())
        if not self.up.requires_grad:
            return outputs
        return outputs.addmm_(inputs @ self.down.bfloat16().T, self.up.bfloat16().T)


class Norm(nn.Module):
    def __init__(self, weights: Weights, name: str) -> None:
        super().__init__()
        self.weight = nn.Parameter(weights[f"{name}.weight"].float())
        self.bias = nn.Parameter(weights[f"{name}.bias"].float())

    def forward(self, inputs: Tensor) -> Tensor:
        return functional.layer_norm(inputs, self.bias.shape, self.weight, self.bias, hub.EPSILON)


class Layer(nn.Module):
    def __init__(self, weights: Weights, name: str) -> None:
        super().__init__()
        self.query, self.key, self.value, self.merge, self.expand, self.shrink = (
            Adapted(weights, f"{name}.{part}") for part in hub.LINEARS.values()
        )
        self.attention_norm, self.output_norm = (
            Norm(weights, f"{name}.{part}") for part in hub.NORMS.values()
        )

    def forward(self, states: Tensor, padding: Tensor, live: tuple[Tensor, Tensor, int]) -> Tensor:
        """`live` has the rows to update, each one's row among the queries, and the most a piece."""
        pieces, size = len(padding), states.shape[1]
        rows, slots, most = live
        every = len(rows) == len(states)

        def by_head(values: Tensor) -> Tensor:
            return values.view(pieces, -1, hub.HEADS, size // hub.HEADS).transpose(1, 2)

        own = states if every else states.index_select(0, rows)
        queries = self.query(own) / math.sqrt(size // hub.HEADS)
        if not every:
            queries = queries.new_zeros(pieces * most, size).index_copy(0, slots, queries)
        # PyTorch's fused attention is slower than this on a CPU, at these lengths.
        scores = by_head(queries) @ by_head(self.key(states)).mT
        heard = (scores + padding).softmax(-1) @ by_head(self.value(states))
        heard = heard.transpose(1, 2).reshape(-1, size)
        own = self.attention_norm(own + self.merge(heard if every else heard[slots]))
        own = self.output_norm(own + self.shrink(functional.gelu(self.expand(own))))
        return own if every else states.index_copy(0, rows, own)


class Encoder(nn.Module):
    def __init__(self, weights: Weights) -> None:
        super().__init__()
        self.size = len(weights["embeddings.LayerNorm.bias"])
        self.words = weights["embeddings.word_embeddings.weight"]
        self.positions = (
            weights["embeddings.position_embeddings.weight"][hub.FIRST_POSITION :]
            + weights["embeddings.token_type_embeddings.weight"][0]
        )
        self.norm = Norm(weights, "embeddings.LayerNorm").requires_grad_(False)
        self.layers = nn.ModuleList(
            Layer(weights, f"encoder.layer.{number}").requires_grad_(number >= FROZEN_LAYERS)
            for number in range(LAYERS)
        )

    def forward(self, subwords: Tensor, present: Tensor, live: Tensor) -> Tensor:
        """The inputs are [piece, place], and the result has a row for each."""
        states: Tensor = self.norm(self.words[subwords] + self.positions[: subwords.shape[1]])
        states = states.flatten(0, 1).bfloat16()
        padding = torch.where(present, 0, -1e4).bfloat16()[:, None, None]
        full, sparse = _slots(torch.ones_like(live)), _slots(live)
        for number, layer in enumerate(self.layers):
            states = layer(states, padding, full if number < FULL_LAYERS else sparse)
        return states


def _slots(live: Tensor) -> tuple[Tensor, Tensor, int]:
    pieces, places = live.nonzero(as_tuple=True)
    ranks = live.cumsum(1)[pieces, places] - 1
    most = int(ranks.max()) + 1
    return pieces * live.shape[1] + places, pieces * most + ranks, most
