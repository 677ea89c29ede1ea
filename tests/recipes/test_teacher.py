"""The pretrained teacher's stages, on a tiny encoder with random weights."""

import json
import os
from functools import partial
from importlib.util import find_spec
from random import Random

import numpy as np
import pytest

if find_spec("safetensors") is None and not os.environ.get("CI"):
    pytest.skip("needs the train extra and the recipes group", allow_module_level=True)

import torch
from safetensors.torch import save_file
from tokenizers import Tokenizer as SubwordTokenizer
from tokenizers import models, processors

from recipes.headlines import headline_of, with_short_mention
from recipes.scheme import KINDS, LABELS
from recipes.student import as_samples
from recipes.taught import read_taught, write_taught
from recipes.teacher.gold import as_gold
from recipes.teacher.labelling import chances, quantise
from recipes.teacher.network import PretrainedTeacher, fine_tune
from recipes.teacher.pieces import Cutter
from speedread.text import Tokenizer
from speedread.training.example import Example, Span

torch.set_num_threads(1)
tokenize = Tokenizer("en")
TEXT = "The firm hired Ann Lee, a Danish chemist, in Oslo."
SPANS = [Span(15, 22, "PER"), Span(26, 32, "MISC"), Span(45, 49, "LOC")]
EXAMPLE = Example(tokenize(TEXT), SPANS, {SPANS[1]: "group"})
SIZE = 32
FAMILIES = {
    "mpnet": ["attn.q", "attn.k", "attn.v", "attn.o", "LayerNorm"],
    "bert": ["self.query", "self.key", "self.value", "output.dense", "output.LayerNorm"],
}


@pytest.fixture(params=FAMILIES)
def encoder(request, tmp_path):
    torch.manual_seed(0)
    words = ["<s>", "</s>", "?", "##s", *dict.fromkeys(EXAMPLE.tokens.words())]
    subwords = SubwordTokenizer(
        models.WordPiece({word: n for n, word in enumerate(words)}, unk_token="?")
    )
    subwords.post_processor = processors.BertProcessing(("</s>", 1), ("<s>", 0))
    subwords.save(str(tmp_path / "tokenizer.json"))
    weights = {
        "embeddings.word_embeddings.weight": torch.randn(len(words), SIZE),
        "embeddings.position_embeddings.weight": torch.randn(130, SIZE) / 10,
    }
    parts = [f"attention.{part}" for part in FAMILIES[request.param]]
    parts += ["intermediate.dense", "output.dense", "output.LayerNorm"]
    names = [f"encoder.layer.{number}.{part}" for number in range(6) for part in parts]
    for name in ["embeddings.LayerNorm", *names]:
        norm = name.endswith("Norm")
        weights[f"{name}.weight"] = torch.ones(SIZE) if norm else torch.randn(SIZE, SIZE) / 20
        weights[f"{name}.bias"] = torch.zeros(SIZE)
    save_file(weights, tmp_path / "model.safetensors")
    sizes = {"hidden_size": SIZE, "intermediate_size": SIZE, "num_attention_heads": 2}
    config = {"model_type": request.param, "num_hidden_layers": 6, "layer_norm_eps": 1e-5, **sizes}
    (tmp_path / "config.json").write_text(json.dumps(config))
    return tmp_path


def entities_of(sample):
    words = sample.tokens.words()
    return [(" ".join(words[first:stop]), LABELS[n]) for first, stop, n in sample.entities()]


def test_a_teacher_learns_and_labels_alike_in_integers(encoder, monkeypatch):
    # Rates that are gentle enough for pretrained weights would take random ones a long time.
    monkeypatch.setattr("recipes.teacher.network._HEAD_RATE", 0.02)
    teacher = PretrainedTeacher(encoder)
    fine_tune(teacher, as_gold([EXAMPLE], "ours") * 1200, lambda line: None, encoder / "checkpoint")
    (exact,) = chances(teacher, [EXAMPLE.tokens])
    quantise(teacher, [EXAMPLE.tokens])
    assert chances(teacher, [EXAMPLE.tokens])[0] == pytest.approx(exact, abs=0.05)
    write_taught([TEXT, " "], "en", partial(chances, teacher), encoder / "taught.npz")
    (taught,) = read_taught(encoder / "taught.npz", "en")
    assert entities_of(taught) == [("Ann Lee", "PER"), ("Danish", "MISC"), ("Oslo", "LOC")]
    assert KINDS[taught.kinds[taught.tokens.words().index("Danish")].argmax()] == "group"


def test_every_token_is_in_one_piece_however_long_its_sentence(encoder):
    tokens = tokenize(f"{TEXT} " * 30 + "firms " * 200)
    pieces = Cutter(encoder)([tokenize(""), tokens])
    covered = np.concatenate([np.arange(len(tokens))[piece.tokens] for piece in pieces])
    assert covered.tolist() == list(range(len(tokens)))
    assert max(len(piece.subwords) for piece in pieces) <= 128


def test_a_summary_gets_a_headline_and_a_short_mention():
    (sample,) = as_samples([EXAMPLE])
    headline = headline_of(sample, Random(0))
    assert headline.tokens.text == "Firm hired Ann Lee"
    assert entities_of(headline) == [("Ann Lee", "PER")]
    longer = with_short_mention(sample, Random(0))
    assert entities_of(longer) == [*entities_of(sample), ("Lee", "PER")]
