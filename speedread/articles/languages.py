"""Language codes as feeds write them, and detection."""

import re

AUTO = "auto"

# ISO 639-2 codes and names. Other languages are known by their two-letter codes alone.
_OTHER_NAMES = {
    "de": ("deu", "ger", "german", "deutsch"),
    "en": ("eng", "english"),
    "es": ("spa", "spanish", "español", "espanol", "castilian", "castellano"),
    "it": ("ita", "italian", "italiano"),
    "nl": ("nld", "dut", "dutch", "nederlands", "flemish", "vlaams"),
}
_CODES = {name: code for code, names in _OTHER_NAMES.items() for name in names}
_UNSTATED = frozenset(("", "und", "unknown", "none", "null", "n/a", AUTO))
_QUALIFIER = re.compile(r"[-_.,;(\s]")
_DETECTION_CHARACTERS = 1000


def language_code(stated: str) -> str | None:
    """Reduce `de-AT`, `DE`, `deu` or `German` to `de`. Return None if it names no language."""
    primary = _QUALIFIER.split(stated.strip().lower(), maxsplit=1)[0]
    return None if primary in _UNSTATED else _CODES.get(primary, primary)


def detect_language(text: str) -> str:
    """Name the language of `text`, among all that the detector knows."""
    import py3langid  # type: ignore[import-untyped]

    language: str = py3langid.classify(text[:_DETECTION_CHARACTERS])[0]
    return language
