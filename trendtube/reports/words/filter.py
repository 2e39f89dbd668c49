"""The filter in words."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from solver.compiled import Indices
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.tuning.adjustment import Adjustment
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import in_words, number
from trendtube.reports.words.narrator import Narrator
from trendtube.reports.words.positions import places
from trendtube.series.settings import RULES

RULE_NAMES = {"cv": "cross-validation", "bic": "BIC"}


@dataclass
class FilterNarrator(Narrator):
    filter: Filter

    def caption(self) -> str:
        filter, points = self.filter, self.filter.points
        if not len(points):
            reach, lam = float(np.abs(filter.fit.dual).max()), filter.lam
            near = f"reaches only {number(reach / lam, 2)} λ" if lam > reach > 0 else "stays inside"
            return f"No change point: z {near}, and the trend changes only where z touches a wall."
        found = f"The filter finds {counted(len(points), 'change point')}, where z touches a wall."
        if not filter.can_restart or len(points) < 2:
            return found
        if filter.problem.form.has_corners and len(filter.suspects) == 1:
            found += f" The one at {places(filter.problem, filter.suspects)} looks false."
        return f"{found} Next, the restart keeps the first and last and refits between them."

    def cautions(self) -> list[Note]:
        points, suspects = self.filter.points, self.filter.suspects
        return (
            self._no_restart()
            + self.unadjusted()
            + self._staircase()
            + self.under_noise(points, suspects)
        )

    def method_line(self) -> str:
        return f"{self.filter.title} {self.at_lambda()}"

    def procedure(self) -> list[str]:
        form = self.filter.problem.form
        across = f", taken across the columns as a {form.norm} norm" if form.norm else ""
        return [
            f"It was found by ℓ1 trend filtering (Kim et al., 2009) {self.at_lambda()}",
            "This minimises half the weighted squared error plus λ times the summed size of the "
            f"changes of {form.changing}{across}, with x counted in median spacings.",
        ]

    def at_lambda(self) -> str:
        filter, rule = self.filter, self.filter.settings.rule
        text = f"at λ = {number(filter.lam, 6)}"
        if rule in RULES:
            text += f", chosen by {RULE_NAMES[rule]}"
        if rule == "cv" and (block := filter.tuning.guide.block) > 1:
            text += f" on blocks of {block:,} samples"
        if adjustment := filter.tuning.adjustment:
            text += f", on the data less {taken_out(adjustment)}"
        return f"{text}."

    def unadjusted(self) -> list[Note]:
        filter = self.filter
        if filter.settings.adjust or not len(filter.points):
            return []
        if not (offer := filter.tuning.available_adjustment) or offer.removed_lam_max <= filter.lam:
            return []
        text = f"At this λ, {taken_out(offer)} alone would make change points."
        return [Note(text, True, (Remedy("Take that out", "adjust", "1"),))]

    def under_noise(self, points: Indices, known: Indices) -> list[Note]:
        if not len(points):
            return self._overlooked()
        if not self.filter.noise_could_explain(points, known):
            return []
        text = (
            f"λ is under the noise level ({number(self.filter.tuning.noise_level, 2)}), and some "
            "of these points are no stronger than noise alone could make them."
        )
        return [Note(text, True)]

    def _overlooked(self) -> list[Note]:
        """Warn if BIC finds nothing where the best fit does, as under strong autocorrelation."""
        problem, settings = self.filter.problem, self.filter.settings
        if settings.rule != "bic" or "best" not in problem.form.methods:
            return []
        if not any((change.p_value or 1) < CLEAR for change in problem.best(settings).changes):
            return []
        text = "BIC takes all of this for noise, but the best fit finds a clear change."
        return [Note(text, True, (Remedy("Use Auto", "lam", ""),))]

    def _no_restart(self) -> list[Note]:
        filter = self.filter
        wanted = filter.settings.method != filter.name and "restart" in filter.problem.form.methods
        if not wanted or filter.can_restart:
            return []
        text = (
            f"The filter has {len(filter.points):,} change points at this λ, too many to restart "
            "between, so this is the filter’s own answer. Raise λ."
        )
        return [Note(text, True, (Remedy("", "lam", None),))]

    def _staircase(self) -> list[Note]:
        if not len(suspects := self.filter.suspects):
            return []
        one, where = len(suspects) == 1, places(self.filter.problem, suspects)
        text = (
            f"Stair-case: the {'point' if one else 'points'} at {where} "
            f"{'lies' if one else 'lie'} between two changes in the same direction while z hugs "
            f"the wall, so {'it' if one else 'some'} may be false."
        )
        return [Note(text, True, (Remedy("Show the restart", "method", "restart"),))]


def taken_out(adjustment: Adjustment) -> str:
    """As in "the season and 2 outliers"."""
    columns = adjustment.columns
    counts = {
        "outlier": sum(len(column.outliers) for column in columns),
        "episode": sum(len(column.episodes) for column in columns),
    }
    season = ["the season"] if any(column.has_season for column in columns) else []
    return in_words(season + [counted(count, noun) for noun, count in counts.items() if count])
