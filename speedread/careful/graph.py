"""An encoder and its adapter, merged into one ONNX graph of 8-bit weights.

recipes/teacher/encoder.py is the same network as it is trained.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from speedread.careful import hub
from speedread.modelfile import Model

Floats = NDArray[np.float32]
_RUNTIME = "com.microsoft"
# With larger weights, sums of products overflow on x86 processors that lack VNNI instructions.
_LARGEST_WEIGHT = 64
# The share of each input's range that is moved into the weights.
_SMOOTHING = 0.5


def build_graph(adapter: Model, pretrained: Callable[[str], Floats]) -> onnx.ModelProto:
    """It takes a piece's `embedded` subwords and the places of the `live` ones."""
    graph = _Graph(adapter, pretrained)
    scale, bias = (pretrained(f"embeddings.LayerNorm.{each}") for each in ("weight", "bias"))
    states = graph.add("LayerNormalization", "embedded", scale, bias, epsilon=hub.EPSILON)
    full_layers = adapter.settings["full_layers"]
    for layer in range(full_layers):
        states = graph.layer(layer, states, states)
    own = graph.add("Gather", states, "live", axis=1)
    # Each live subword's new state is added after the old ones, and `latest` picks them out.
    lower = states
    for layer in range(full_layers, adapter.settings["layers"]):
        own = graph.layer(layer, own, states)
        states = graph.add("Gather", graph.add("Concat", lower, own, axis=1), "latest", axis=1)
    head = graph.add("MatMul", states, adapter.arrays["head.weight"].T)
    scores = graph.add("Add", head, adapter.arrays["head.bias"])
    inputs = [
        helper.make_tensor_value_info("embedded", TensorProto.FLOAT, [1, "subwords", len(bias)]),
        helper.make_tensor_value_info("live", TensorProto.INT64, ["live"]),
        helper.make_tensor_value_info("latest", TensorProto.INT64, ["subwords"]),
    ]
    outputs = [helper.make_tensor_value_info(scores, TensorProto.FLOAT, None)]
    return helper.make_model(
        helper.make_graph(graph.nodes, adapter.name, inputs, outputs, graph.weights),
        ir_version=9,
        opset_imports=[helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME, 1)],
    )


def in_bytes(values: Floats, axis: int, largest: int = 127) -> tuple[NDArray[np.int8], Floats]:
    """Integers, and the step that they count along `axis`."""
    steps = np.abs(values).max(axis, keepdims=True) / largest + np.float32(1e-12)
    return np.rint(values / steps).astype(np.int8), steps


class _Graph:
    def __init__(self, adapter: Model, pretrained: Callable[[str], Floats]) -> None:
        self._learned, self._pretrained = adapter.arrays, pretrained
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[TensorProto] = []

    def add(self, operator: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        output = f"value{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [output], **attributes))
        return output

    def layer(self, layer: int, own: str, states: str) -> str:
        """The new states of `own`, which attend to all the `states`."""
        asked = self._linear(layer, "query", own)
        keys, values = (self._linear(layer, part, states) for part in ("key", "value"))
        heard = self.add(
            "MultiHeadAttention", asked, keys, values, num_heads=hub.HEADS, domain=_RUNTIME
        )
        own = self._norm(layer, "attention_norm", own, self._linear(layer, "merge", heard))
        inner = self.add("Gelu", self._linear(layer, "expand", own), domain=_RUNTIME)
        return self._norm(layer, "output_norm", own, self._linear(layer, "shrink", inner))

    def _linear(self, layer: int, part: str, inputs: str) -> str:
        """With SmoothQuant (Xiao et al. 2023), or a few huge inputs would take all the bits."""
        weight, key = self._stored(layer, part, "weight"), f"{layer}.{part}"
        if f"{key}.up" in self._learned:
            up, down = (
                self._learned[f"{key}.{half}"] * self._learned[f"{key}.{half}.step"]
                for half in ("up", "down")
            )
            weight = weight + up @ down
        peaks = self._learned[f"{key}.peaks"].astype(np.float32).clip(min=1e-3)
        smoothing = np.abs(weight).max(0) ** (1 - _SMOOTHING) / peaks**_SMOOTHING
        integers, steps = in_bytes((weight / smoothing).T, 0, _LARGEST_WEIGHT)
        smooth, bias = self.add("Mul", inputs, smoothing), self._stored(layer, part, "bias")
        return self.add(
            "DynamicQuantizeMatMul", smooth, integers, steps[0], "", bias, domain=_RUNTIME
        )

    def _norm(self, layer: int, part: str, skipped: str, inputs: str) -> str:
        scale, bias = (self._stored(layer, part, each) for each in ("weight", "bias"))
        total = self.add("Add", skipped, inputs)
        return self.add("LayerNormalization", total, scale, bias, epsilon=hub.EPSILON)

    def _stored(self, layer: int, part: str, kind: str) -> Floats:
        if (learned := self._learned.get(f"{layer}.{part}.{kind}")) is not None:
            return learned
        return self._pretrained(f"encoder.layer.{layer}.{(hub.LINEARS | hub.NORMS)[part]}.{kind}")

    def _constant(self, values: NDArray[Any]) -> str:
        name = f"weight{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(np.ascontiguousarray(values), name))
        return name
