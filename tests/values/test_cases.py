from pathlib import Path

import pytest

from tests.values.reading import brief, read


def cases():
    for line in Path(__file__).with_name("cases.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            language = line.strip("[]")
        elif "=>" in line:
            text, _, expected = line.partition("=>")
            yield language, text.strip(), expected.strip()


@pytest.mark.parametrize(("language", "text", "expected"), list(cases()))
def test_a_text_has_these_values(language, text, expected):
    assert brief(read(language, text)) == expected
