"""The interface through which each method is described in words."""

from abc import ABC, abstractmethod

from solver.compiled import Indices
from trendtube.analysis.methods.method import Method
from trendtube.analysis.problem import Problem
from trendtube.errors import Note
from trendtube.reports.formats import in_words
from trendtube.series.labels import label_at, rough_labels


class Narrator(ABC):
    """Writes the captions, warnings and evidence for one method's result."""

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
        """Suggestions of settings that may suit the data. They are not warnings."""
        return []

    def evidence(self) -> str:
        """A sentence on the statistical significance of the change points."""
        return ""

    def assumptions(self) -> str:
        """The noise model and season that were chosen automatically, and can be overridden."""
        return ""


def position_labels(method: Method, j: int) -> list[str]:
    """Change point j and the ends of its interval, no finer than that interval warrants."""
    point, ranges = int(method.points[j]), method.pieces.position_ranges
    low, high = (point, point) if ranges is None else ranges[j].tolist()
    return rough_labels(method.problem.series.axis, point, low, high)


def places(problem: Problem, points: Indices, most: int = 4) -> str:
    labels = [label_at(problem.series.axis, point) for point in points[:most].tolist()]
    return in_words(labels + [""] * (len(points) - len(labels)), most)
