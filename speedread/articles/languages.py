"""Language codes as feeds write them."""

import re

AUTO = "auto"
UNDETERMINED = "und"

# ISO 639-2 codes and names. Other languages are known by their two-letter codes alone.
_OTHER_NAMES = {
    "de": ("deu", "ger", "german", "deutsch"),
    "en": ("eng", "english"),
    "es": ("spa", "spanish", "español", "espanol", "castilian", "castellano"),
    "fr": ("fra", "fre", "french", "français", "francais"),
    "it": ("ita", "italian", "italiano"),
    "nl": ("nld", "dut", "dutch", "nederlands", "flemish", "vlaams"),
    "pt": ("por", "portuguese", "português", "portugues"),
}
_CODES = {name: code for code, names in _OTHER_NAMES.items() for name in names}
_UNSTATED = frozenset(("", UNDETERMINED, "unknown", "none", "null", "n/a", AUTO))
_QUALIFIER = re.compile(r"[-_.,;(\s]")
_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(?:[-_.][\w.-]{1,30})?")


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
