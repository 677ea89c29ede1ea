"""A tiny encoder with random weights, which stands in for the hub's."""

import hashlib
import os
from importlib.util import find_spec

import pytest

if not all(map(find_spec, ["onnxruntime", "torch"])) and not os.environ.get("CI"):
    pytest.skip("needs the extras careful and train", allow_module_level=True)

import torch
from safetensors.torch import save_file
from tokenizers import Tokenizer as SubwordTokenizer
from tokenizers import models, pre_tokenizers, processors

from recipes.teacher.encoder import LAYERS
from speedread.careful import hub
from speedread.text import Tokenizer
from speedread.training.example import Example, Span

torch.set_num_threads(1)
TEXT = "The firm hired Ann Lee, a Danish chemist, in Oslo."
SPANS = [Span(15, 22, "PER"), Span(26, 32, "MISC"), Span(45, 49, "LOC")]
EXAMPLE = Example(Tokenizer("en")(TEXT), SPANS, {SPANS[1]: "group"})
SIZE = 4 * hub.HEADS


def write_tiny_encoder(folder):
    """Returns its weights, and its files' hashes."""
    torch.manual_seed(0)
    words = ["<s>", "</s>", "?", *dict.fromkeys(EXAMPLE.tokens.words())]
    subwords = SubwordTokenizer(models.WordLevel({w: n for n, w in enumerate(words)}, "?"))
    subwords.pre_tokenizer = pre_tokenizers.Whitespace()
    subwords.post_processor = processors.BertProcessing(("</s>", 1), ("<s>", 0))
    subwords.save(str(folder / hub.TOKENIZER))
    weights = {
        "embeddings.word_embeddings.weight": torch.randn(len(words), SIZE),
        "embeddings.position_embeddings.weight": torch.randn(200, SIZE) / 10,
        "embeddings.token_type_embeddings.weight": torch.randn(1, SIZE) / 10,
    }
    parts = [*hub.LINEARS.values(), *hub.NORMS.values()]
    names = [f"encoder.layer.{number}.{part}" for number in range(LAYERS) for part in parts]
    for name in ["embeddings.LayerNorm", *names]:
        norm = name.endswith("Norm")
        weights[f"{name}.weight"] = torch.ones(SIZE) if norm else torch.randn(SIZE, SIZE) / 20
        weights[f"{name}.bias"] = torch.randn(SIZE) / 50
    save_file({f"roberta.{name}": each for name, each in weights.items()}, folder / hub.WEIGHTS)
    files = (hub.WEIGHTS, hub.TOKENIZER)
    return weights, {f: hashlib.sha256((folder / f).read_bytes()).hexdigest() for f in files}
