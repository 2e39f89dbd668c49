"""The settings that override the reader's guesses about a file."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Overrides:
    """What the user has said about a file. None leaves the choice to the reader."""

    sheet: str | None = None
    x: str | None = None
    y: str | None = None
    se: str | None = None
    where: tuple[str, ...] = ()
    order_of_dates: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    table: int | None = None
    encoding: str | None = None
    counts: bool = False
    exposure: str | None = None
    control: tuple[str, ...] = ()
    cells: str | None = None
    every: str | None = None
    combine: str | None = None
    age: str | None = None
    standard: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of columns that the user has given, which identify the table meant."""
        conditions = (condition.partition("=")[0] for condition in self.where)
        return tuple(filter(None, (self.y, self.x, self.se, self.exposure, self.age, *conditions)))

    @property
    def words(self) -> tuple[str, ...]:
        """Text that the user has seen in the file, which helps to identify its encoding."""
        return (*self.columns, *(condition.partition("=")[2] for condition in self.where))

    @property
    def is_counted(self) -> bool:
        return self.counts or self.combine == "count" or (self.exposure or self.age) is not None

    @property
    def combining(self) -> str | None:
        """What is made of the rows of each period, or None if they are not gathered."""
        return self.combine or (self.every and ("sum" if self.is_counted else "mean"))
