"""A prepared encoder, running on ONNX Runtime."""

import mmap
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from speedread.careful import folders
from speedread.careful.subwords import Cutter
from speedread.careful.windows import Page, Range
from speedread.errors import ModelError
from speedread.modelfile import read_model


class Encoder:
    def __init__(self, folder: Path) -> None:
        try:
            self._words = read_model(folder / folders.WORDS)
            if checksums(folder) != self._words.settings["checksums"]:
                raise ModelError("a checksum does not match")
        except (ModelError, OSError, ValueError) as error:
            raise ModelError(
                f"the second reading's encoder is damaged ({error}): delete {folder}, and run "
                "`speedread prepare` again"
            ) from error
        self.labels: Sequence[str] = self._words.labels
        self.kinds: Sequence[str] = self._words.settings["kinds"]
        self.cut = Cutter(folder / folders.TOKENIZER)
        self._session = onnxruntime.InferenceSession(
            str(folder / folders.NETWORK), session_options(), ["CPUExecutionProvider"]
        )

    def read(self, page: Page, windows: Sequence[Range]) -> NDArray[np.float32]:
        """For each token of the windows in turn, the scores of the tags and then of the kinds.

        Each piece runs alone, as the integers' scale is taken from all that runs together.
        """
        arrays, results = self._words.arrays, []
        for subwords, live, _, heads in self.cut(page, windows):
            size = len(subwords)
            embedded = arrays["words"][subwords] * arrays["steps"][subwords]
            inputs = {
                "embedded": (embedded + arrays["positions"][:size])[None],
                "live": np.flatnonzero(live),
                "latest": np.where(live, size + live.cumsum() - 1, np.arange(size)),
            }
            low, high = np.split(self._session.run(None, inputs)[0][0, heads], 2, axis=1)
            results.append(np.where(live[heads, None], high, low))
        return np.concatenate(results)


def session_options() -> onnxruntime.SessionOptions:
    """One thread, as a tagger uses one core. No rewriting that depends on the processor."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = 3
    return options


def checksums(folder: Path) -> dict[str, int]:
    def checksum(name: str) -> int:
        with (
            (folder / name).open("rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        ):
            return zlib.crc32(content)

    return {name: checksum(name) for name in (folders.NETWORK, folders.WEIGHTS, folders.TOKENIZER)}
