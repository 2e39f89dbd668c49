"""What each method must be able to say of itself."""

from abc import ABC, abstractmethod

from solver.compiled import Indices
from trendtube.analysis.methods.method import Method
from trendtube.analysis.problem import Problem
from trendtube.errors import Note
from trendtube.reports.formats import in_words
from trendtube.series.labels import label_at, rough_labels


class Narrator(ABC):
    explanation = ""  # For the report, after that of the filter.

    @abstractmethod
    def caption(self) -> str:
        """What the figure shows at this step."""

    @abstractmethod
    def cautions(self) -> list[Note]: ...

    @abstractmethod
    def method_line(self) -> str:
        """The method's name, and what its answer rests on."""

    def offers(self) -> list[Note]:
        """Settings worth a try, though nothing is wrong."""
        return []

    def evidence(self) -> str:
        """How sure its change points are."""
        return ""

    def assumptions(self) -> str:
        """What it chose for itself, and the user may overrule."""
        return ""


def position_labels(method: Method, j: int) -> list[str]:
    """Change point j and the ends of its interval, no finer than that interval warrants."""
    point, ranges = int(method.points[j]), method.pieces.position_ranges
    low, high = (point, point) if ranges is None else ranges[j].tolist()
    return rough_labels(method.problem.series.axis, point, low, high)


def places(problem: Problem, points: Indices, most: int = 4) -> str:
    labels = [label_at(problem.series.axis, point) for point in points[:most].tolist()]
    return in_words(labels + [""] * (len(points) - len(labels)), most)
