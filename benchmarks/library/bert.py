"""The most used transformer for English names, as its page on Hugging Face says to run it."""

from speedread import Entity

NAME = "dslim/bert-base-NER"
# A long article is read in parts of 512 subwords, which overlap by this many.
_OVERLAP = 16


class Bert:
    def __init__(self) -> None:
        import torch
        import transformers

        torch.set_num_threads(1)
        transformers.logging.set_verbosity_error()
        self._pipeline = transformers.pipeline(
            "ner",
            NAME,
            device="cpu",
            dtype=torch.bfloat16,
            aggregation_strategy="first",
            stride=_OVERLAP,
        )

    def __call__(self, text: str) -> list[Entity]:
        return [
            Entity(each["word"], each["entity_group"], each["start"], each["end"], each["score"])
            for each in self._pipeline(text)
        ]
