"""Runs the examples in the README and the manual, each page in order in a folder of its own.

- A `python` block is run, after those above it on the page.
- In a `console` block, bash runs each line that begins with `$ `, and it must succeed. The lines
  below it must be in its output, in order. There, `...` stands for anything, and any score will do.
- `<!-- file: NAME -->` above a block saves it under that name, and `<!-- not run -->` skips it.
- No other block is run, so `sh` is for what needs corpora, a broker or a cluster.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from speedread.articles import ErrorCode

ROOT = Path(__file__).parent.parent
SAMPLES = Path("deploy/kafka/samples.jsonl")
BLOCK = re.compile(
    r"^(?:<!-- (?:file: (?P<file>\S+)|(?P<skip>not run)) -->\n+)?"
    r"```(?P<kind>\w*)\n(?P<body>.*?)^```$",
    re.DOTALL | re.MULTILINE,
)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
SCORE = re.compile(r'(score"?[:=] ?)[\d.]+')


def examples(page):
    return [
        block
        for block in BLOCK.finditer(page.read_text(encoding="utf-8"))
        if block["file"] or (block["kind"] in ("python", "console") and not block["skip"])
    ]


def shows(output, expected):
    """Whether `output` holds all that is `expected`, in order, whatever the spaces between."""
    rest = "".join(SCORE.sub(r"\1", output).split())
    for part in re.split(r"\.\.\.|\n", SCORE.sub(r"\1", expected)):
        if (wanted := "".join(part.split())) not in rest:
            return False
        rest = rest[rest.index(wanted) + len(wanted) :]
    return True


def run_console(body):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    above, *steps = COMMAND.split(body)
    assert not above, "a console block begins with a command"
    for command, expected in zip(steps[::2], steps[1::2], strict=True):
        done = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
            timeout=600,
        )
        assert done.returncode == 0, f"$ {command}\n{done.stdout}"
        assert shows(done.stdout, expected), f"$ {command}\n{done.stdout}\nExpected:\n{expected}"


PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SAMPLES.parent.mkdir(parents=True)
    shutil.copy(ROOT / SAMPLES, SAMPLES)
    namespace = {"__name__": "example"}
    for block in examples(page):
        if block["file"]:
            Path(block["file"]).write_text(block["body"], encoding="utf-8")
        elif block["kind"] == "console":
            run_console(block["body"])
        else:
            # Padded, so that a traceback shows the line of the page.
            padding = "\n" * block.string.count("\n", 0, block.start("body"))
            exec(compile(padding + block["body"], page, "exec"), namespace)


@pytest.mark.parametrize("body", ["$ false\n", "$ echo a b\nc\n", "$ echo a b\nb ... a\n"])
def test_a_wrong_example_fails(body):
    with pytest.raises(AssertionError):
        run_console(body)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_error_code_is_explained():
    manual = (ROOT / "docs" / "messages.md").read_text(encoding="utf-8")
    assert [code for code in ErrorCode if f"| `{code}` |" not in manual] == []
