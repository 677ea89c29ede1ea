"""Writes measured figures into the manual's pages, for the recipes and the benchmarks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def with_sections(page: str, sections: Mapping[str, str]) -> str:
    """Replace what stands between `<!-- name -->` and `<!-- /name -->`, for each section."""
    return re.sub(
        r"<!-- (\w+) -->\n(.*?)<!-- /\1 -->",
        lambda found: (
            f"<!-- {found[1]} -->\n{sections.get(found[1], found[2].strip())}\n<!-- /{found[1]} -->"
        ),
        page,
        flags=re.DOTALL,
    )


def update_page(page: Path, sections: Mapping[str, str]) -> None:
    page.write_text(with_sections(page.read_text(encoding="utf-8"), sections), encoding="utf-8")
