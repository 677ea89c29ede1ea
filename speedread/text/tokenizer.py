"""The tokenizer: the compiled scanner, set up with one language's data."""

import tomllib
from pathlib import Path
from typing import Any

from speedread.text._scanner import Scanner
from speedread.text._tokens import Tokens
from speedread.text.hard_chunks import unbreakable_spans

_LANGUAGES = Path(__file__).with_name("languages")


class Tokenizer:
    """Splits text into Penn Treebank tokens and sentences. Any language code is accepted."""

    def __init__(self, language: str, *, wide: bool = True) -> None:
        self.language = language
        data = _language_data(language)
        words = {role: listed.split() for role, listed in data["words"].items()}
        self.scan = Scanner(words, unbreakable_spans, wide=wide, **data.get("rules", {})).scan
        """The same as calling the tokenizer, with one call less."""

    def __call__(self, text: str) -> Tokens:
        return self.scan(text)

    def __reduce__(self) -> tuple[type["Tokenizer"], tuple[str]]:
        return Tokenizer, (self.language,)


def primary_language(code: str) -> str:
    """`en` for `en-GB` or `EN_us`."""
    return code.lower().replace("_", "-").partition("-")[0]


def _language_data(language: str) -> dict[str, Any]:
    files = {path.stem: path for path in _LANGUAGES.glob("*.toml")}
    path = files.get(primary_language(language), files["default"])
    return tomllib.loads(path.read_text(encoding="utf-8"))
