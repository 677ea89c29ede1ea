"""All that can be told from a word alone. It is worked out once, and cached for frequent words."""

import re
import struct
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from speedread.engines.papers.common._index import hash_text
from speedread.engines.papers.common.arrays import Keys

OPENING_QUOTE, CLOSING_QUOTE = "``", "''"
_DIGIT = re.compile(r"\d")
_REPEATS = re.compile(r"(.)\1+")
_CATEGORY = re.compile(
    r"(?P<url>(https?://|www\.).+)|(?P<email>[^@]+@.+\..+)|(?P<time>\d\d?:\d\d(:\d\d)?)"
    r"|(?P<date>\d{1,4}([-/.])\d\d?\7\d{2,4})|(?P<number>[-+]?\d[\d.,/]*)"
    r"|(?P<money>[A-Z]{0,3}[$€£¥][\d.,]*)|(?P<measure>\d[\d.,]*-?([a-z]+|%))"
)

# Tested on the word's pattern, in which X is a capital, x another letter and d a digit.
_PATTERN_FLAGS = {
    "all_alpha": "[Xx]+",
    "all_digits": "d+",
    "all_quoting": "[`']+",
    "all_upper": "[^x]*X[^x]*",
    "capitalized": "X.*",
    "lower_case": "x[^X]*",
    "mixed_case": "(?=.*x).+X.*",
    "no_letter": "[^Xx]*",
    "single_char": ".",
    "single_upper": "X",
    "upper_and_dot": r"X\.",
    "contains_dot": r".*\..*",
    "contains_comma": ".*,.*",
    "contains_slash": ".*/.*",
    "contains_dash": ".*-.*",
    "contains_digit": ".*d.*",
    "contains_dollar": r".*\$.*",
    "contains_percent": ".*%.*",
    "contains_apostrophe": ".*'.*",
    "two_digits": "dd",
    "four_digits": "dddd",
    "digits_and_slashes": "d+(/d+)+",
    "digits_and_dots": r"d+(\.d*)+",
    "hyphen_cap_cap": "X[^-]*-X.*",
    "hyphen_lower_cap": "x[^-]*-X.*",
    "hyphen_cap_lower": "X[^-]*-x.*",
}
_WORD_FLAGS = {"year": re.compile(r"(1[5-9]|20)\d\d"), "single_s": re.compile("'[sS]")}
FLAGS = (*_PATTERN_FLAGS, *_WORD_FLAGS)

# Florian's first capitalisation code. The first that fits counts.
_CASES = re.compile(
    r"(?P<all_caps>X[^x]*X[^x]*)|(?P<first_cap>X.*)|(?P<all_lower>x[^Xd]*)"
    r"|(?P<number>[^Xx]*d[^Xx]*)|(?P<punct>[^Xx]*)|(?P<other>.*)"
)

AFFIX_LENGTHS = range(1, 6)
ATTRIBUTES = (
    "form",
    "lower",
    "normal",
    "category",
    "length",
    *(f"{side}{length}" for length in AFFIX_LENGTHS for side in ("prefix", "suffix")),
    "shape",
    "pattern",
    "case",
)
_OF_WORD = struct.Struct(f"={len(ATTRIBUTES) - 3}Q")


def describe(words: Sequence[str]) -> Keys:
    """For each word, the hash of each of `ATTRIBUTES` and, last, a bit for each of `FLAGS`."""
    rows = b"".join(map(_describe, words))
    return np.frombuffer(rows, np.uint64).reshape(-1, len(ATTRIBUTES) + 1)


@lru_cache(1 << 16)
def _describe(word: str) -> bytes:
    lower = word.lower()
    normal = _DIGIT.sub("0", lower)
    values = [word, lower, normal, _kind(_CATEGORY, word), str(min(len(word), 12))]
    for length in AFFIX_LENGTHS:
        values += normal[:length], normal[-length:]
    pattern = "".join(
        ["X" if c.isupper() else "x" if c.isalpha() else "d" if c.isdigit() else c for c in word]
    )
    *hashes, bits = _describe_pattern(pattern)
    for bit, test in enumerate(_WORD_FLAGS.values(), len(_PATTERN_FLAGS)):
        bits |= bool(test.fullmatch(word)) << bit
    return _OF_WORD.pack(*map(hash_text, values)) + struct.pack("=4Q", *hashes, bits)


@lru_cache(1 << 12)
def _describe_pattern(pattern: str) -> tuple[int, ...]:
    values = _REPEATS.sub(r"\1", pattern), pattern[:8], _kind(_CASES, pattern)
    tests = enumerate(_PATTERN_FLAGS.values())
    bits = sum(1 << bit for bit, test in tests if re.fullmatch(test, pattern))
    return (*map(hash_text, values), bits)


def _kind(kinds: re.Pattern[str], text: str) -> str:
    match = kinds.fullmatch(text)
    return (match and match.lastgroup) or ""
