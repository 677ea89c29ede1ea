"""The second reading: a transformer reads again the few names that the fast model doubts.

Its packages are the extra `careful`, so this module imports the rest only when it is used.
"""

import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from speedread.careful import folders
from speedread.errors import InputError, ModelError
from speedread.modelfile import Model

if TYPE_CHECKING:
    from speedread.careful.encoder import Encoder
    from speedread.careful.reading import SecondReading

# ONNX Runtime would otherwise keep a device id, and events to report to its maker.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

Folder = str | os.PathLike[str] | None
_PACKAGES = ("filelock", "huggingface_hub", "onnx", "onnxruntime", "safetensors", "tokenizers")


def load_second_reading(model: Model, folder: Folder = None) -> "SecondReading":
    """From `folder` alone if one is given, else from the user's cache, which is filled at need."""
    adapter = _adapter_of(model)
    prepared = Path(folder or folders.user_cache()) / folders.prepared_name(adapter)
    if not prepared.is_dir():
        if folder:
            raise ModelError(
                f"{os.fspath(folder)} holds no second reading for {model.name} of this release: "
                f"run `speedread prepare --folder {os.fspath(folder)}`"
            )
        prepare(model)
    from speedread.careful.reading import Care, SecondReading, first_reading

    care, least_score = Care(**model.settings["careful"]), model.settings.get("least_score", 0)
    return SecondReading(first_reading(model), care, open_encoder(prepared), least_score)


def prepare(model: Model, folder: Folder = None) -> Path:
    """Download, merge and quantise the model's encoder, unless that has been done."""
    adapter = _adapter_of(model)
    from speedread.careful.preparing import prepare_encoder

    return prepare_encoder(adapter, Path(folder or folders.user_cache()))


@cache
def open_encoder(prepared: Path) -> "Encoder":
    """Six languages share one, so a process loads it once."""
    from speedread.careful.encoder import Encoder

    return Encoder(prepared)


def _adapter_of(model: Model) -> Path:
    if "careful" not in model.settings:
        raise InputError(
            f"the model {model.name!r} has no second reading: only this release's bundled "
            "`window` models have one"
        )
    if missing := [name for name in _PACKAGES if find_spec(name) is None]:
        raise InputError(
            f"the second reading needs {', '.join(missing)}: install the extra, with "
            "`pip install '.[careful]'` in SpeedRead's folder"
        )
    return folders.adapter_path(model.settings["careful"]["adapter"])
