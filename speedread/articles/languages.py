"""Language codes as feeds write them, and detection."""

import re
from collections.abc import Collection

AUTO = "auto"
UNDETERMINED = "und"

# ISO 639-2 codes and names. Other languages are known by their two-letter codes alone.
_OTHER_NAMES = {
    "de": ("deu", "ger", "german", "deutsch"),
    "en": ("eng", "english"),
    "es": ("spa", "spanish", "español", "espanol", "castilian", "castellano"),
    "it": ("ita", "italian", "italiano"),
    "nl": ("nld", "dut", "dutch", "nederlands", "flemish", "vlaams"),
}
_CODES = {name: code for code, names in _OTHER_NAMES.items() for name in names}
_UNSTATED = frozenset(("", UNDETERMINED, "unknown", "none", "null", "n/a", AUTO))
_QUALIFIER = re.compile(r"[-_.,;(\s]")
_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(?:[-_.][\w.-]{1,30})?")
_DETECTION_CHARACTERS = 500
_DEFAULT_ODDS = 0.15
_SUPPORTED_ODDS = 0.5


def language_code(stated: str) -> str | None:
    """Reduce `de-AT`, `DE`, `deu` or `German` to `de`. Return None if it names no language."""
    primary = _QUALIFIER.split(stated.strip().lower(), maxsplit=1)[0]
    return None if primary in _UNSTATED else _CODES.get(primary, primary)


def first_hint(*hints: object) -> str:
    """Return the first hint that names one language, unlike `de, en`, `x-default` or `{{lang}}`."""
    for hint in hints:
        if isinstance(hint, str) and (code := language_code(hint := hint.strip())):
            is_tag = _LANGUAGE_TAG.fullmatch(hint) and code not in ("mul", "zxx")
            if is_tag or hint.lower() in _CODES:
                return hint
    return ""


class Detector:
    """Names the language of a text, among the 139 that py3langid knows."""

    def __init__(self, default: str, supported: Collection[str]) -> None:
        # Imported here, as it brings NumPy and a model of about 100 MB once unpacked.
        from py3langid import langid

        self._identifier = langid.LanguageIdentifier.from_model_file(
            langid.MODEL_FILE, norm_probs=True
        )
        self._default = default
        self._supported = supported

    def __call__(self, text: str) -> str:
        sample = text.lstrip()[:_DETECTION_CHARACTERS]
        chances: dict[str, float] = dict(self._identifier.rank(sample))
        best = max(chances, key=chances.__getitem__)
        # A headline alone is often a toss-up between a language and its small relatives.
        if chances.get(self._default, 0) >= _DEFAULT_ODDS * chances[best]:
            return self._default
        nearest = max(self._supported, key=lambda language: chances.get(language, 0))
        return nearest if chances.get(nearest, 0) >= _SUPPORTED_ODDS * chances[best] else best
