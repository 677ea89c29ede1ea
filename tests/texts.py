"""Texts that tests of several packages share."""

import json
from pathlib import Path

from hypothesis import strategies as st

FIXTURES = Path(__file__).parent / "fixtures"
CASES = [json.loads(line) for line in (FIXTURES / "news-text.jsonl").read_text().splitlines()]
LIVE_CASES = list(map(json.loads, (FIXTURES / "live-news.jsonl").read_text().splitlines()))
ARTICLE = "\n\n".join(case["text"] for case in CASES)

_PIECES = [*ARTICLE.split(), "New York", "Bank of England", " ", " ", "\n", "\n\n", "\0", "\ud83d"]
news_like = st.lists(
    st.sampled_from(_PIECES) | st.text(st.characters(exclude_categories=()), max_size=6),
    max_size=50,
).map(" ".join)
any_text = news_like | st.text(st.characters(exclude_categories=()))
