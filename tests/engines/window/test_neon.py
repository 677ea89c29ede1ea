"""The ARM kernels, built by a cross compiler and run under emulation."""

import shutil
import subprocess
from pathlib import Path

import pytest

COMPILER, EMULATOR = "aarch64-linux-gnu-gcc", "qemu-aarch64"
WINDOW = Path(__file__).parents[3] / "speedread" / "engines" / "window"
SOURCES = [Path(__file__).with_name("compare_kernels.c"), *WINDOW.glob("kernels/*.c")]


def digests(program, compiler, options, emulator=()):
    flags = ["-fwrapv", "-Wall", "-Werror", f"-I{WINDOW}", *options]
    subprocess.run([compiler, *flags, *SOURCES, "-o", program], check=True)
    lines = subprocess.check_output([*emulator, program], text=True).splitlines()
    return dict(map(str.split, lines))


@pytest.mark.skipif(
    not all(map(shutil.which, (COMPILER, EMULATOR))), reason=f"needs {COMPILER} and {EMULATOR}"
)
def test_neon_gives_what_the_portable_kernels_give_there_and_here(tmp_path):
    expected = digests(tmp_path / "here", "cc", ["-O1"])["portable"]
    on_arm = digests(tmp_path / "arm", COMPILER, ["-O3", "-static"], [EMULATOR])
    assert on_arm == {"portable": expected, "neon": expected}
