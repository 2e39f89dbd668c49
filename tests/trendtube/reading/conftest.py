import pytest

from trendtube.reading.extract import extract
from trendtube.reading.opening import open_table
from trendtube.reading.plan import make_plan
from trendtube.series.settings import Overrides


@pytest.fixture(scope="session")
def read():
    def series(content, **choices):
        raw = content.encode() if isinstance(content, str) else content
        overrides = Overrides(**choices)
        return extract(make_plan(open_table(raw, overrides), overrides))

    return series


@pytest.fixture(scope="session")
def points(read):
    """The series as lists of x and of y."""

    def lists(content, **choices):
        series = read(content, **choices)
        return series.axis.exact(slice(None)), series.y.tolist()

    return lists
