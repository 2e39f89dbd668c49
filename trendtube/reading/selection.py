"""The choices that overrule the reader. It imports nothing heavy, so `--help` stays quick."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Selection:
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
    control: str | None = None

    @property
    def is_counted(self) -> bool:
        return self.counts or self.exposure is not None
