"""Merges an encoder with its adapter and quantises it, once, into a folder."""

import shutil
from pathlib import Path

import numpy as np
import onnxruntime
from filelock import FileLock
from safetensors import safe_open

from speedread.careful import folders, hub
from speedread.careful.encoder import checksums, session_options
from speedread.careful.graph import Floats, build_graph, in_bytes
from speedread.errors import ModelError
from speedread.modelfile import Model, read_model, write_model

_WORDS_AT_ONCE = 8192


def prepare_encoder(adapter: Path, folder: Path) -> Path:
    """The encoder's own folder within `folder`. It appears whole, or not at all."""
    prepared = folder / folders.prepared_name(adapter)
    partial = folder / f".{prepared.name}.partial"
    if prepared.is_dir():
        return prepared
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / f".{prepared.name}.lock"):
            if not prepared.is_dir():
                # A process that was killed may have left one.
                shutil.rmtree(partial, ignore_errors=True)
                try:
                    _write(read_model(adapter), partial)
                    partial.rename(prepared)
                finally:
                    shutil.rmtree(partial, ignore_errors=True)
    except OSError as error:
        raise ModelError(
            f"cannot prepare the second reading in {folder}: {error.strerror or error}"
        ) from error
    return prepared


def _write(adapter: Model, folder: Path) -> None:
    encoder = adapter.settings["encoder"]
    folder.mkdir()
    shutil.copyfile(hub.fetch(encoder, hub.TOKENIZER), folder / folders.TOKENIZER)
    with safe_open(hub.fetch(encoder, hub.WEIGHTS), "numpy") as stored:

        def pretrained(name: str) -> Floats:
            values: Floats = stored.get_tensor(f"roberta.{name}")
            return values

        _write_network(build_graph(adapter, pretrained).SerializeToString(), folder)
        table = stored.get_slice("roberta.embeddings.word_embeddings.weight")
        count = table.get_shape()[0]
        parts = [
            in_bytes(table[first : min(first + _WORDS_AT_ONCE, count)], 1)
            for first in range(0, count, _WORDS_AT_ONCE)
        ]
        positions = pretrained("embeddings.position_embeddings.weight")[hub.FIRST_POSITION :]
        positions = positions + pretrained("embeddings.token_type_embeddings.weight")[0]
    words, steps = map(np.concatenate, zip(*parts, strict=True))
    arrays = {"words": words, "steps": steps, "positions": positions}
    settings = {"kinds": adapter.settings["kinds"], "checksums": checksums(folder)}
    model = Model(adapter.name, "embeddings", "mul", adapter.labels, arrays, settings)
    write_model(model, folder / folders.WORDS)


def _write_network(graph: bytes, folder: Path) -> None:
    """With the weights also as the runtime packs them, which processes then map and share."""
    options = session_options()
    options.optimized_model_filepath = str(folder / folders.NETWORK)
    for key, value in {
        "optimized_model_external_initializers_file_name": folders.WEIGHTS,
        "save_external_prepacked_constant_initializers": "1",
    }.items():
        options.add_session_config_entry(f"session.{key}", value)
    onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
