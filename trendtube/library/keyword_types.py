"""The types of the keywords, for editors and type checkers. None always means the default.

A test keeps these in step with `Settings`, which validates the values.
"""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
import pandas as pd

Whole: TypeAlias = int | np.integer
Number: TypeAlias = float | np.integer | np.floating
Column: TypeAlias = Hashable  # A name, or a position from 1.
Values: TypeAlias = pd.Series | pd.Index | np.ndarray | Sequence[Any]
Position: TypeAlias = (
    str | Number | date | time | timedelta | pd.Period | np.datetime64 | np.timedelta64
)
Unit: TypeAlias = Literal[
    "auto", "second", "minute", "hour", "day", "week", "month", "quarter", "year", "decade",
    "century",
]  # fmt: skip


class ReadKeywords(TypedDict, total=False):
    sheet: str | Whole | None
    table: Whole | None
    cells: str | None
    encoding: str | None
    x: Column | Values | None
    y: Column | None
    se: Column | Values | None
    where: Mapping[Any, object] | str | Sequence[str] | None
    day_first: bool | None
    month_first: bool | None
    year_first: bool | None
    decimal: Literal["point", "comma"] | None
    missing: str | Number | Sequence[str | Number] | None
    from_: Position | None
    to: Position | None
    counts: bool | None
    exposure: Column | Values | None
    every: Literal["hour", "day", "week", "month", "quarter", "year"] | None
    combine: Literal["sum", "mean", "count"] | None
    age: Column | None
    standard: Literal["us2000", "esp2013", "who2000", "segi1960"] | None


class FitKeywords(ReadKeywords, total=False):
    with_: Column | Sequence[Column] | None
    log: bool | None
    control: Column | Mapping[Any, object] | Values | pd.DataFrame | None
    synthetic: bool | None
    even: bool | None
    order: Literal[0, 1, 2] | None
    method: Literal["best", "restart", "plain"] | None
    lam: Number | Literal["cv", "bic"] | None
    adjust: bool | None
    changes: Whole | None
    at: Position | Values | None
    corners: Literal["auto", "samples", "anywhere"] | None
    flat: Literal["first", "last", "both"] | None
    direction: Literal["rising", "falling"] | None
    intervention: Position | None
    until: Position | None
    effect: Literal["both", "step", "slope"] | None
    ahead: Whole | str | timedelta | None
    period: Number | Literal["auto", "none", "day", "week", "year"] | None
    noise: Literal["auto", "white", "ar1"] | None
    keep_outliers: bool | None
    per: Unit | None
    average: Sequence[Position | None] | str | None
    details: bool | None
