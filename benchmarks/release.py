"""The release that benchmarks compare with, built from this repository's history."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

VERSION, COMMIT = "1.1.0", "8a8cf8e"
_ROOT = Path(__file__).parents[1]


def release_path() -> Path:
    """A folder from which the release's packages import. `SPEEDREAD_RELEASE` may name one."""
    if named := os.environ.get("SPEEDREAD_RELEASE"):
        return Path(named).absolute()
    folder = _ROOT / ".cache" / "benchmarks" / f"release-{COMMIT}"
    if not folder.exists():
        print(f"Building release {VERSION}; this takes a minute or two.", file=sys.stderr)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            _build(Path(scratch)).rename(folder)
    return folder


def _build(scratch: Path) -> Path:
    source, built = scratch / "source.tar", scratch / "built"
    archive = ["git", "archive", "--prefix=speedread/", f"--output={source}", COMMIT]
    if subprocess.run(archive, cwd=_ROOT, check=False).returncode:
        raise SystemExit(f"the comparison needs a clone that has the commit {COMMIT}")
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    options = ["--no-deps", "--no-build-isolation", f"--target={built}"]
    subprocess.run([*install, *options, str(source)], check=True)
    return built
