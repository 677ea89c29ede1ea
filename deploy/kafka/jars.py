"""Kafka's jars, fetched once by Maven into the user's cache."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

POM = Path(__file__).with_name("pom.xml")
OLDEST_JAVA = 17
INSTALL_HINT = (
    f"install Java {OLDEST_JAVA} or later and Maven "
    "(apt install default-jre-headless maven, or brew install maven)"
)


class KafkaUnavailableError(Exception):
    """This machine lacks what the local broker needs."""


def jar_folder() -> Path:
    """The folder of the broker's jars. Raises KafkaUnavailableError with what to install.

    The variable KAFKA_VERSION picks another version than the pom's.
    """
    _check_java()
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "speedread"
    version = os.environ.get("KAFKA_VERSION", "")
    folder = cache / f"kafka-{hashlib.sha256(POM.read_bytes() + version.encode()).hexdigest()[:12]}"
    if not folder.is_dir():
        _fetch(folder, version)
    return folder


def _check_java() -> None:
    if not shutil.which("java"):
        raise KafkaUnavailableError(f"Java is missing: {INSTALL_HINT}")
    banner = subprocess.run(["java", "-version"], capture_output=True, text=True, timeout=60).stderr
    version = re.search(r'version "(\d+)', banner)
    if not version or int(version[1]) < OLDEST_JAVA:
        raise KafkaUnavailableError(f"Java is too old or does not run: {INSTALL_HINT}")


def _fetch(folder: Path, version: str) -> None:
    if not shutil.which("mvn"):
        raise KafkaUnavailableError(f"Maven is missing: {INSTALL_HINT}")
    folder.parent.mkdir(parents=True, exist_ok=True)
    # The folder appears whole or not at all, even if two runs fetch at once.
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        jars = Path(scratch) / "jars"
        goal = ["dependency:copy-dependencies", f"-DoutputDirectory={jars}"]
        goal += [f"-Dkafka.version={version}"] if version else []
        maven = subprocess.run(
            ["mvn", "--batch-mode", "--quiet", "--file", str(POM), *goal],
            capture_output=True,
            text=True,
            timeout=900,
        )
        if maven.returncode:
            said = (maven.stdout + maven.stderr).strip().partition("\n")[0]
            raise KafkaUnavailableError(f"Maven could not fetch Kafka: {said}")
        try:
            jars.rename(folder)
        except OSError:
            if not folder.is_dir():
                raise
