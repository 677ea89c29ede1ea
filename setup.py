"""What pyproject.toml cannot say: the compiled modules, and the package that worker/ becomes."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNELS = Path("speedread/engines/window/kernels")
C_SOURCES = {"speedread.engines.window._layer": sorted(map(Path.as_posix, KERNELS.glob("*.c")))}
# No -march=native: the kernels are chosen at run time, so a wheel runs on any processor.
FLAGS = os.environ.get("SPEEDREAD_CFLAGS", "-O3 -g0").split()


def extension(source: Path) -> Extension:
    name = ".".join(source.with_suffix("").parts)
    return Extension(
        name,
        [source.as_posix(), *C_SOURCES.get(name, [])],
        include_dirs=[source.parent.as_posix()],
        depends=sorted(map(Path.as_posix, source.parent.rglob("*.h"))),
        extra_compile_args=["-fwrapv", *FLAGS],
    )


def packages(folder: str, name: str) -> list[str]:
    return [name, *(f"{name}.{each}" for each in find_packages(folder))]


if __name__ == "__main__":
    if os.name == "nt":
        raise SystemExit("SpeedRead does not compile on Windows: install it under WSL.")
    setup(
        packages=packages("speedread", "speedread") + packages("worker", "speedread_worker"),
        package_dir={"speedread": "speedread", "speedread_worker": "worker"},
        ext_modules=cythonize(
            [extension(source) for source in sorted(Path("speedread").rglob("*.pyx"))],
            build_dir="build/cython",
            language_level=3,
            nthreads=os.cpu_count(),
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
