"""What `fit` returns. Every public member here is a promise to keep."""

from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson
import pandas as pd

from trendtube.analysis.result import Result as Analysis
from trendtube.errors import Note, printable
from trendtube.library import notebook
from trendtube.library.blas import one_blas_thread
from trendtube.library.positions import index_of
from trendtube.reports import export, tables, words
from trendtube.reports.guide_table import guide_columns
from trendtube.reports.words.methods import methods_text
from trendtube.series.series import Series
from trendtube.spelling import with_keywords

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_MOST_ROWS = 30


class Result:
    """Where the trend of one series changes.

    It shows itself in a notebook and prints as text. The tables have the fields of the command's
    JSON and CSV, with NaN or NaT where one does not apply. Each is a fresh copy, free to change.
    """

    def __init__(self, analysis: Analysis, zone: tzinfo | None = None) -> None:
        self._analysis = analysis
        self._x, self._zone = index_of(analysis.axis, zone), zone
        self._cautions = words.cautions(analysis)

    @property
    def finding(self) -> str:
        """What the trend did, and how sure that is, in words."""
        return words.finding(self._analysis)

    @property
    def methods(self) -> str:
        """A paragraph for a manuscript: what was fitted and how, followed by its references."""
        return methods_text(self._analysis)

    @property
    def p_value(self) -> float | None:
        """Of the best fit against one straight line. None for the other methods."""
        return self._analysis.method.p_value

    @property
    def warnings(self) -> list[str]:
        """Reasons for caution, each with the keywords that deal with it."""
        return [with_keywords(note.text, note.remedies) for note in self._cautions]

    @property
    def notes(self) -> list[str]:
        """How the data was read: what x and y are, and what was left out or averaged.

        A keyword that had no effect, or that may suit the data, is named here too.
        """
        return notes_on(self._analysis.problem.series, words.remarks(self._analysis))

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each change point: x, index, slope_change, jump, x_low, x_high, p_value."""
        return self._frame(export.change_columns(self._analysis, self._place), "x_low", "x_high")

    @property
    def segments(self) -> pd.DataFrame:
        """A row for each piece: start, end, slope, start_value, end_value, and more."""
        return self._frame(export.segment_columns(self._analysis, self._place))

    @property
    def episodes(self) -> pd.DataFrame:
        """A row for each short departure that the best fit left out: start, end, size."""
        return self._frame(export.episode_columns(self._analysis, self._place))

    @property
    def average(self) -> dict[str, Any]:
        """Over the range `average=`: from, to, slope and percent_change, with their intervals."""
        return export.average_fields(self._analysis, self._place)

    @property
    def intervention(self) -> dict[str, Any] | None:
        """The effect of `intervention=`: total, mean, percent, step, p_value, and more."""
        return export.effect_fields(self._analysis, self._place)

    @property
    def projection(self) -> pd.DataFrame | None:
        """With `ahead=`, a row for each later sample: x, value, and the 95% interval low, high."""
        if (outlook := self._analysis.method.outlook) is None:
            return None
        return self._frame(export.projection_columns(outlook, self._place))

    @property
    def points(self) -> pd.DataFrame:
        """A row for each sample: x, data, trend, residual, dual, and the best fit's band."""
        with one_blas_thread():
            x = self._x[: len(self._analysis.problem.series)]
            return self._frame({"x": x} | export.point_columns(self._analysis))

    @property
    def guide(self) -> pd.DataFrame:
        """A row for each λ tried: lam, cv_error, cv_standard_error, changes, bic."""
        with one_blas_thread():
            return self._frame(guide_columns(self._analysis))

    def figure(self) -> "Figure":
        """A Plotly figure: data and trend, over the probability of a change or the tube."""
        return notebook.plotly_figure(self._analysis, self._analysis.problem.series.title)

    def to_dict(self) -> dict[str, Any]:
        """What `trendtube fit --format json` prints."""
        return orjson.loads(export.as_json(export.summary(self._analysis)))

    def __repr__(self) -> str:
        series = self._analysis.problem.series
        lines = [f"Warning: {text}" for text in self.warnings] + [f"{series.summary}."]
        report = tables.terminal_report(self._analysis, _MOST_ROWS)
        return "\n".join([report, *map(printable, lines + self.notes[1:])])

    def _repr_html_(self) -> str:
        return notebook.whole_html(self._analysis, self.warnings, self.notes, _MOST_ROWS)

    def _ipython_display_(self) -> None:
        notebook.show(self._analysis, self.warnings, self.notes, _MOST_ROWS)

    def _place(self, places: np.ndarray) -> pd.Index:
        if places.dtype.kind != "f" or not (places % 1).any():
            return self._x.take(places.astype(np.int64))
        return index_of(self._analysis.axis.part(places), self._zone)

    def _frame(self, columns: export.Columns, *positions: str) -> pd.DataFrame:
        """An absent column of `positions` keeps the type of dates."""
        frame = pd.DataFrame({k: np.nan if v is None else v for k, v in columns.items()})
        for name in positions:
            if columns[name] is None:
                frame[name] = frame["x"].where(np.zeros(len(frame), bool))
        return frame


def notes_on(series: Series, more: list[Note]) -> list[str]:
    notes = (series.understood, *series.notes, *more)
    return [with_keywords(note.text, note.remedies) for note in notes if not note.warning]
