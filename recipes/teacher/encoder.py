"""A pretrained MPNet or BERT encoder, cut down to what a CPU can afford.

Only the lower layers work on every subword. The upper ones update just the live subwords, those
of capitalised words, which still attend to all. A stock implementation cannot do that.
"""

import math
import re
from pathlib import Path

import orjson
import torch
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn import functional

from speedread.errors import InputError

# Where each family's files keep a layer's parts.
_PARTS = {
    "query": r"attention\.(attn\.q|self\.query)",
    "key": r"attention\.(attn\.k|self\.key)",
    "value": r"attention\.(attn\.v|self\.value)",
    "merge": r"attention\.(attn\.o|output\.dense)",
    "attention_norm": r"attention\.(output\.)?LayerNorm",
    "expand": r"intermediate\.dense",
    "shrink": r"output\.dense",
    "output_norm": r"output\.LayerNorm",
}
_FIRST_POSITION = {"mpnet": 2, "bert": 0}
_FARTHEST_BUCKET = 128


class Layer(nn.Module):
    def __init__(self, size: int, inner: int, heads: int, epsilon: float) -> None:
        super().__init__()
        self.heads = heads
        self.query: nn.Module = nn.Linear(size, size)
        self.key: nn.Module = nn.Linear(size, size)
        self.value: nn.Module = nn.Linear(size, size)
        self.merge: nn.Module = nn.Linear(size, size)
        self.expand: nn.Module = nn.Linear(size, inner)
        self.shrink: nn.Module = nn.Linear(inner, size)
        self.attention_norm = nn.LayerNorm(size, epsilon)
        self.output_norm = nn.LayerNorm(size, epsilon)

    def forward(self, states: Tensor, bias: Tensor, live: tuple[Tensor, Tensor] | None) -> Tensor:
        """`live` has the rows of `states` to update, and each one's row among the queries."""
        pieces, size = len(bias), states.shape[1]

        def by_head(values: Tensor) -> Tensor:
            return values.view(pieces, -1, self.heads, size // self.heads).transpose(1, 2)

        own = states.index_select(0, live[0]) if live else states
        queries = self.query(own)
        if live:
            blank = queries.new_zeros(pieces * bias.shape[2], size)
            queries = blank.index_copy(0, live[1], queries)
        # PyTorch's fused attention is slower than this on a CPU, at these lengths.
        scores = by_head(queries / math.sqrt(size // self.heads)) @ by_head(self.key(states)).mT
        heard = (scores + bias).softmax(-1) @ by_head(self.value(states))
        heard = heard.transpose(1, 2).reshape(-1, size)
        own = self.attention_norm(own + self.merge(heard[live[1]] if live else heard))
        own = self.output_norm(own + self.shrink(functional.gelu(self.expand(own))))
        return states.index_copy(0, live[0], own) if live else own


class Encoder(nn.Module):
    words: Tensor
    positions: Tensor
    distances: Tensor

    def __init__(self, folder: Path, *, depth: float, full_depth: float) -> None:
        """Keep the share `depth` of the layers; the share `full_depth` works on every subword."""
        super().__init__()
        config = orjson.loads((folder / "config.json").read_bytes())
        family = config.get("model_type")
        if family not in _FIRST_POSITION:
            raise InputError(f"{folder} holds a {family!r} model: give an MPNet or a BERT")
        stored = load_file(folder / "model.safetensors")
        weights = {name.removeprefix(f"{family}."): each.float() for name, each in stored.items()}
        self.size, heads = config["hidden_size"], config["num_attention_heads"]
        count, epsilon = config["num_hidden_layers"], config["layer_norm_eps"]
        self.full_layers = round(count * full_depth)
        self.layers = nn.ModuleList(
            Layer(self.size, config["intermediate_size"], heads, epsilon)
            for _ in range(round(count * depth))
        )
        for number, layer in enumerate(self.layers):
            for part, pattern in _PARTS.items():
                _load(layer.get_submodule(part), weights, rf"encoder\.layer\.{number}\.{pattern}")
        self.norm = nn.LayerNorm(self.size, epsilon)
        _load(self.norm, weights, r"embeddings\.LayerNorm")

        positions = weights["embeddings.position_embeddings.weight"][_FIRST_POSITION[family] :]
        segment = weights.get("embeddings.token_type_embeddings.weight", torch.zeros(1))[0]
        buckets = weights.get("encoder.relative_attention_bias.weight", torch.zeros(32, heads))
        fixed = {
            "words": weights["embeddings.word_embeddings.weight"],
            "positions": positions + segment,
            "distances": _distance_bias(buckets, len(positions)),
        }
        for name, values in fixed.items():
            self.register_buffer(name, values, persistent=False)

    def embed(self, subwords: Tensor) -> Tensor:
        states: Tensor = self.norm(self.words[subwords] + self.positions[: subwords.shape[1]])
        return states.flatten(0, 1)

    def forward(self, states: Tensor, present: Tensor, live: Tensor, layers: range) -> Tensor:
        """Run some layers. `present` and `live` are [piece, place]; `states` has a row for each."""
        length = present.shape[1]
        distances = self.distances[:, :length, :length].to(torch.bfloat16)
        padding = torch.where(present, 0, -1e4).to(torch.bfloat16)[:, None, None]
        pieces, places = live.nonzero(as_tuple=True)
        ranks = live.cumsum(1)[pieces, places] - 1
        most = int(ranks.max()) + 1
        asking = torch.zeros(len(live), most, dtype=torch.long).index_put((pieces, ranks), places)
        chosen = pieces * length + places, pieces * most + ranks
        full_bias = distances + padding
        live_bias = distances[:, asking].transpose(0, 1) + padding
        for number in layers:
            if number < self.full_layers:
                states = self.layers[number](states, full_bias, None)
            else:
                states = self.layers[number](states, live_bias, chosen)
        return states


def _load(module: nn.Module, weights: dict[str, Tensor], pattern: str) -> None:
    found = {name: re.fullmatch(rf"{pattern}\.(?P<kind>weight|bias)", name) for name in weights}
    module.load_state_dict({match["kind"]: weights[name] for name, match in found.items() if match})


def _distance_bias(buckets: Tensor, length: int) -> Tensor:
    """MPNet's bias for each head, query and key. Near distances have a bucket each."""
    behind = torch.arange(length)[:, None] - torch.arange(length)
    half, exact = len(buckets) // 2, len(buckets) // 4
    far = (behind.abs().clamp(min=1) / exact).log() / math.log(_FARTHEST_BUCKET / exact)
    far = (exact + (far * (half - exact)).long()).clamp(max=half - 1)
    bucket = torch.where(behind.abs() < exact, behind.abs(), far) + half * (behind < 0)
    return buckets[bucket].permute(2, 0, 1).contiguous()
