import os
import sys
from pathlib import Path

import pytest

pytest_plugins = ["tests.worker.fixtures", "tests.worker.clusters"]

ROOT = Path(__file__).parent.parent

# Tests start hundreds of Python processes. Without bytecode, each would compile all its imports.
sys.pycache_prefix = os.environ.setdefault("PYTHONPYCACHEPREFIX", str(ROOT / ".cache" / "bytecode"))
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# NumPy's and PyTorch's threads spin while they wait, on cores that the other tests need.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """Files that wait on brokers go first, so that in parallel the rest fill their waits."""
    waiting = {item.path for item in items if "kafka_installed" in item.fixturenames}
    items.sort(key=lambda item: item.path not in waiting)


@pytest.fixture(scope="session")
def data_dir():
    folder = ROOT / os.environ.get("SPEEDREAD_DATA", "../shared/data")
    if not folder.is_dir():
        pytest.skip("no data folder: set SPEEDREAD_DATA to run the tests that need corpora")
    return folder
