import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.worker.fixtures"]

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def data_dir():
    folder = ROOT / os.environ.get("SPEEDREAD_DATA", "../shared/data")
    if not folder.is_dir():
        pytest.skip("no data folder: set SPEEDREAD_DATA to run the tests that need corpora")
    return folder
