import pytest

from tests.worker.registry.support import RegistryServer


@pytest.fixture
def server():
    with RegistryServer() as running:
        yield running
