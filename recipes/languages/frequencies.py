"""How common each word is in each language, from the packages wordfreq and stopwordsiso."""

import re
from collections import defaultdict
from itertools import islice

import stopwordsiso
import wordfreq

_WORDS_READ = 60_000
# A list of stop words has no counts. Together they are taken for this share of a text.
_STOP_WORDS_SHARE = 0.3
_LATIN_WORD = re.compile("[a-zß-öø-ɏ]+")

Frequencies = dict[str, float]


def counted_languages() -> dict[str, Frequencies]:
    return {code: _counted(code) for code in sorted(wordfreq.available_languages("small"))}


def stop_word_languages() -> dict[str, Frequencies]:
    """Languages of which only the commonest words are known, such as Galician and Afrikaans."""
    codes = stopwordsiso.langs().difference(wordfreq.available_languages("small"))
    lists = {code: stopwordsiso.stopwords(code) for code in sorted(codes)}
    return {
        code: dict.fromkeys(filter(_LATIN_WORD.fullmatch, words), _STOP_WORDS_SHARE / len(words))
        for code, words in lists.items()
    }


def _counted(code: str) -> Frequencies:
    """Words are cut as the detector cuts them, at anything but a letter."""
    words: Frequencies = defaultdict(float)
    for entry, share in islice(wordfreq.get_frequency_dict(code, "small").items(), _WORDS_READ):
        for word in _LATIN_WORD.findall(entry):
            words[word] += share
    if code == "de":  # wordfreq folds the sharp s.
        words.update({word.replace("ss", "ß"): words[word] for word in words if "ss" in word})
    return dict(words)
