"""Compiles Protobuf schemas, which a registry serves as text, in a process of their own."""

import asyncio
import importlib.util
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..errors import WorkerError
from .schema import UnusableSchemaError

_ROOT_NAME = "speedread-record.proto"
# A reference's name becomes a path, which must stay inside the scratch folder.
_IMPORT_NAME = re.compile(r"(\w[\w.+-]{0,200}/){0,15}\w[\w.+-]{0,200}", re.ASCII)
_TIMEOUT_SECONDS = 120
# Registries spell a map out as a message with the option `map_entry`, which protoc refuses to be
# given. It is compiled under the name of an idle option, and made a map again when it is loaded.
SPELT_OUT_MAP = "no_standard_descriptor_accessor"
_MAP_OPTION = re.compile(r"(\boption\s+)map_entry\b")
_IDLE_OPTION = re.compile(rf"\boption\s+{SPELT_OUT_MAP}\s*=\s*\w+\s*;")


async def compile_protos(text: str, imports: Mapping[str, str]) -> bytes:
    """A FileDescriptorSet that ends with `text`. Raises UnusableSchemaError if that is at fault."""
    if not all(map(_IMPORT_NAME.fullmatch, imports)):
        raise UnusableSchemaError("has a reference whose name is not a relative path")
    try:
        return await asyncio.to_thread(_compile, {**imports, _ROOT_NAME: text})
    except (FileExistsError, IsADirectoryError, NotADirectoryError):
        raise UnusableSchemaError(
            "names both a file and a folder alike in its references"
        ) from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise WorkerError(f"cannot compile a Protobuf schema: {error}") from None


def _compile(files: Mapping[str, str]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="speedread-protos-") as scratch:
        sources, descriptors = Path(scratch, "sources"), Path(scratch, "descriptors")
        for name, text in files.items():
            (sources / name).parent.mkdir(parents=True, exist_ok=True)
            marked = _MAP_OPTION.sub(rf"\1{SPELT_OUT_MAP}", _IDLE_OPTION.sub("", text))
            (sources / name).write_text(marked, encoding="utf-8")
        protoc = subprocess.run(
            [
                *(sys.executable, "-P", "-m", "grpc_tools.protoc", "--include_imports"),
                *(f"--proto_path={path}" for path in (".", *_known_imports())),
                *(f"--descriptor_set_out={descriptors}", _ROOT_NAME),
            ],
            cwd=sources,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIMEOUT_SECONDS,
        )
        if not protoc.returncode:
            return descriptors.read_bytes()
    # A fault in a schema is told by its file's name. Any other failure is this machine's.
    lines = [line for line in protoc.stderr.splitlines() if "warning:" not in line]
    if faults := [line for line in lines if line.partition(":")[0] in files]:
        raise UnusableSchemaError(f"does not compile: {faults[0][:200].removesuffix('.')}")
    raise OSError(f"protoc ended with {protoc.returncode}: {' '.join(lines[-1:])}")


def _known_imports() -> list[str]:
    """Where to find the files that producers import without registering them."""
    common = importlib.util.find_spec("google.type")
    folders = (common and common.submodule_search_locations) or ()
    return [str(Path(__file__).with_name("protos")), *(f"google/type={each}" for each in folders)]
