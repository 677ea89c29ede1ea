"""The pretrained encoders, fetched from Hugging Face by name and checked against their hashes."""

import hashlib
from pathlib import Path

from huggingface_hub import hf_hub_download

from speedread.errors import ModelError

WEIGHTS, TOKENIZER = "model.safetensors", "tokenizer.json"
# What both encoders' config.json says.
HEADS, EPSILON, FIRST_POSITION = 12, 1e-5, 2
SHA256 = {
    "FacebookAI/roberta-base": {
        WEIGHTS: "5bde1d28afb363d0103324efeb5afc8b2b397fe5e04beabb9b1ef355255ade81",
        TOKENIZER: "847bbeab6174d66a88898f729d52fa8d355fafe1bea101cf960dd404581df70e",
    },
    "FacebookAI/xlm-roberta-base": {
        WEIGHTS: "6fd4797bc397c3b8b55d6bb5740366b57e6a3ce91c04c77f22aafc0c128e6feb",
        TOKENIZER: "a898ea75433890f6610f4e470b8ebeb0c21dce5c8dd61f892eb09eb5919d2e2c",
    },
}
# A layer's parts, and their names in the weights' file.
LINEARS = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "merge": "attention.output.dense",
    "expand": "intermediate.dense",
    "shrink": "output.dense",
}
NORMS = {"attention_norm": "attention.output.LayerNorm", "output_norm": "output.LayerNorm"}


def fetch(encoder: str, file: str) -> Path:
    """The file in the hub's own cache. A copy there that is damaged is fetched once more."""
    for again in (False, True):
        try:
            path = Path(hf_hub_download(encoder, file, force_download=again))
        # The hub's client passes on the errors of whichever HTTP library it has.
        except Exception as error:
            raise ModelError(
                f"cannot download {file} of {encoder} from Hugging Face: {error}. Try again, or "
                "run `speedread prepare --folder DIR` where there is a network, and give that "
                "folder as the careful folder"
            ) from error
        with path.open("rb") as opened:
            if hashlib.file_digest(opened, "sha256").hexdigest() == SHA256[encoder][file]:
                return path
    raise ModelError(
        f"{file} of {encoder} is not the file that the second reading was trained on: its "
        "SHA-256 differs. The download was damaged, or a proxy changed it"
    )
