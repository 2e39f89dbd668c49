import pytest

from components.shell import build_app


@pytest.fixture
def client(config):
    return build_app(config).server.test_client()
