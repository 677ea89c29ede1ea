"""The last sieve: a Penn Treebank tag for an unknown word, from its looks."""

from functools import lru_cache

import regex

# The first that matches the whole word counts. Models leave out words that these rules get
# right, so changing a rule changes what released models say.
_RULES = (
    (r"[-+]?[.,]?\d[\d.,:/-]*(s|bn|m)?|'\d\ds?", "CD"),
    (r"[A-Z]{0,3}[$€£¥₹]", "$"),
    (r"[-–—…:;.*_]+", ":"),
    (r"[\W_]*", "SYM"),
    (r"\d.*(st|nd|rd|th)|\d.*-[a-z].*", "JJ"),
    (r"[^-]+-(.+-)?[a-z]*(ed|ing)|[A-Z].*-[a-z]+", "JJ"),
    (r"\p{Lu}.*", "NNP"),
    (r"[a-z]+-[A-Z].*", "JJ"),
    (r".*[^su']s", "NNS"),
    (r".*-(ups?|offs?|outs?|[a-z]*[eo]r|[a-z]*[ts]ion)", "NN"),
    (r".*-.*", "JJ"),
    (r".{2,}ly", "RB"),
    (r".{2,}ing", "VBG"),
    (r".{2,}ed", "VBN"),
    (r".{2,}iest", "JJS"),
    (r".{2,}(ous|[ai]ble|ful|less|ive|ic|al|ish|ary|like)", "JJ"),
    (r".{2,}(i[sz]e|ify)", "VB"),
    (r".*", "NN"),
)
TAGS = tuple(sorted({tag for _, tag in _RULES}))
_ANY_RULE = regex.compile(
    "|".join(f"(?P<rule{number}>{pattern})" for number, (pattern, _) in enumerate(_RULES)),
    regex.DOTALL,
)
_TAG_OF_RULE = {f"rule{number}": TAGS.index(tag) for number, (_, tag) in enumerate(_RULES)}


@lru_cache(1 << 15)
def guess(word: str) -> int:
    """The place of the word's tag in `TAGS`."""
    match = _ANY_RULE.fullmatch(word)
    assert match and match.lastgroup, "the last rule matches any word"
    return _TAG_OF_RULE[match.lastgroup]
