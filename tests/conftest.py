import io

import pytest
from hypothesis import HealthCheck, settings

from components.config import Config
from components.workspace import Workspace
from trendtube.analysis.result import Result
from trendtube.series.settings import Settings
from trendtube.warm_up import warm_up

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """With the cache full, every process that a test starts runs the same compiled kernels."""
    if not hasattr(session.config, "workerinput"):
        warm_up()


@pytest.fixture
def config(tmp_path):
    return Config(uploads=tmp_path / "uploads")


@pytest.fixture
def workspace(config):
    return Workspace(config)


@pytest.fixture
def uploaded(workspace):
    """Upload text, and return the result of analysing it with the given settings."""

    def analyse(text, name="data.csv", **settings):
        upload, _ = workspace.accept(io.BytesIO(text.encode()), name, None)
        settings = Settings(source="upload", upload=upload, **settings)
        return Result(workspace.problem(settings), settings)

    return analyse
