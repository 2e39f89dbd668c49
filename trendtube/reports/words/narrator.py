"""The interface through which each method is described in words."""

from abc import ABC, abstractmethod

from trendtube.errors import Note


class Narrator(ABC):
    """Writes the captions, warnings and evidence for one method's result."""

    @abstractmethod
    def caption(self) -> str:
        """What the figure shows at this step."""

    @abstractmethod
    def cautions(self) -> list[Note]: ...

    @abstractmethod
    def method_line(self) -> str:
        """The method's name, and what its answer rests on."""

    @abstractmethod
    def procedure(self) -> list[str]:
        """What was done, as sentences for a manuscript. `methods.py` has the works they cite."""

    def offers(self) -> list[Note]:
        """Suggestions of settings that may suit the data. They are not warnings."""
        return []

    def evidence(self) -> str:
        """A sentence on the statistical significance of the change points."""
        return ""

    def assumptions(self) -> str:
        """The noise model and season that were chosen automatically, and can be overridden."""
        return ""
