"""Stanford's released four-class tagger, the SpeedRead paper's own baseline. It needs a JDK."""

import re
import struct
import subprocess
import weakref
from collections.abc import Iterable
from pathlib import Path

from benchmarks.library.harness import CACHE
from speedread import Entity

VERSION = "4.5.10"
_JARS = CACHE / f"stanford-{VERSION}"
_LABELS = {"PERSON": "PER", "ORGANIZATION": "ORG", "LOCATION": "LOC", "MISC": "MISC"}
_BEYOND_UTF16_UNIT = re.compile("[\U00010000-\U0010ffff]")


def fetch_once() -> None:
    """Have Maven fetch the code and the models, about 500 MB."""
    for suffix in ("", "-models"):
        if not (_JARS / f"stanford-corenlp-{VERSION}{suffix}.jar").exists():
            artifact = f"edu.stanford.nlp:stanford-corenlp:{VERSION}:jar{suffix.replace('-', ':')}"
            goal = ["dependency:copy", f"-Dartifact={artifact}", f"-DoutputDirectory={_JARS}"]
            subprocess.run(["mvn", "--batch-mode", "--quiet", *goal], check=True)


class Stanford:
    """The tagger in a Java process. It first reads `warm_up`, so that its code gets compiled."""

    def __init__(self, warm_up: Iterable[str] = ()) -> None:
        source = Path(__file__).with_name("Tag.java")
        self._java = subprocess.Popen(
            ["java", "-Xmx1g", "-XX:+UseSerialGC", "-cp", f"{_JARS}/*", source],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        weakref.finalize(self, self._java.communicate, struct.pack(">i", -1))
        self._seconds = 0.0
        for text in ("", *warm_up):
            self(text)

    def cpu_seconds(self) -> float:
        """Of the tagging thread alone: Java's collector and compiler are not counted."""
        return self._seconds

    def __call__(self, text: str) -> list[Entity]:
        assert self._java.stdin
        assert self._java.stdout
        # One stand-in for each such character keeps Java's offsets equal to ours.
        content = _BEYOND_UTF16_UNIT.sub("*", text).encode()
        self._java.stdin.write(struct.pack(">i", len(content)) + content)
        self._java.stdin.flush()
        if not (line := self._java.stdout.readline()):
            raise RuntimeError("Stanford's tagger ended early: it needs a JDK, 17 or later")
        nanoseconds, *fields = line.decode().split()
        self._seconds = int(nanoseconds) / 1e9
        spans = zip(fields[::3], map(int, fields[1::3]), map(int, fields[2::3]), strict=True)
        return [
            Entity(text[start:end], _LABELS[name], start, end, 1.0) for name, start, end in spans
        ]
