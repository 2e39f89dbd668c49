"""The best fit in words: how sure it is, its noise, its season, and what the user could try."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, in_words, number
from trendtube.reports.words import intervention
from trendtube.reports.words.comparison import parallel
from trendtube.reports.words.narrator import Narrator, places

_CAPTION = "The best fit needs no λ. The tube below still shows the filter at the slider’s λ."
_NAMED = 4  # More outliers than this are only counted.
_LIKE_COUNTS = (0.5, 10.0)  # The noise's variance over the mean.
_MEMORIES = {
    "none": "independent",
    "short": "correlated over about {length}",
    "long": "with a long memory",
    "cycle": "in loose cycles",
    "rolling": "like a rolling mean over {length}",
    "walk": "drifting slowly",
}
_SPREADS = {
    "drifts": "gradually changing in size",
    "steps": "calm in some stretches and wild in others",
    "level": "growing with the level",
}
_TAILS = {"heavy": "with occasional large values", "skewed": "with large values on one side"}


@dataclass
class BestFitNarrator(Narrator):
    best: BestFit

    explanation = (
        "The best fit first describes the series: it keeps the points with the most evidence "
        "when only short-lived noise is allowed. Then it tests each under many kinds of noise, "
        "random walks included. A change is clear if its p-value, which allows for the search and "
        "the noise, is under 0.05. Intervals are 95% intervals, given the number of changes."
    )

    def caption(self) -> str:
        return _CAPTION

    def cautions(self) -> list[Note]:
        of_effect = intervention.cautions(self.best, self.best.effect) if self.best.effect else []
        return of_effect + self._missed_steps() + self._unfitted_cycle()

    def _missed_steps(self) -> list[Note]:
        text = "Given points are fitted as corners, but this data has a step, which no corner fits."
        remedy = Remedy("Let the data decide", "at", "")
        return [Note(text, True, (remedy,))] if self.best.misses_steps else []

    def _unfitted_cycle(self) -> list[Note]:
        if (cycle := self.best.unfitted_cycle) is None:
            return []
        calendar = self.best.problem.series.axis.calendar_periods()
        cycle = next((steps for steps in calendar if abs(steps / cycle - 1) < 0.03), cycle)
        is_whole = abs(cycle / round(cycle) - 1) < 0.005
        length = f"{round(cycle) if is_whole else float(f'{cycle:.5g}'):g}"
        text = f"The data repeats about every {length} samples. That may be a season."
        return [Note(text, True, (Remedy("Fit it as a season", "period", length),))]

    def offers(self) -> list[Note]:
        no_proof = [intervention.NO_PROOF] if self.best.effect else []
        return no_proof + (self._offer_of_counts() or self._offer_of_log())

    def _offer_of_counts(self) -> list[Note]:
        """Whole numbers are not enough: they must also scatter somewhat as counts do."""
        best, series = self.best, self.best.problem.series
        if (
            best.problem.log
            or series.both
            or best.settings.source == "generate"
            or not series.could_be_counts
        ):
            return []
        dispersion = best.sigma**2 / series.y.mean()
        if not _LIKE_COUNTS[0] < dispersion < (np.inf if series.y.min() == 0 else _LIKE_COUNTS[1]):
            return []
        text = "These values look like counts of events, which have a model of their own."
        return [Note(text, False, (Remedy("They are counts", "counts", "1"),))]

    def _offer_of_log(self) -> list[Note]:
        best = self.best
        parts = {"noise": best.noise.spread == "level", "season": best.noise.season_follows_level}
        growing = [name for name, grows in parts.items() if grows]
        allowed = best.settings.source != "generate" and best.problem.series.y.min() > 0
        if best.problem.log or not (growing and allowed):
            return []
        verb = "grows" if len(growing) == 1 else "grow"
        text = f"The {in_words(growing)} {verb} with the level, so percent changes may suit better."
        return [Note(text, False, (Remedy("Use a log scale", "log", "1"),))]

    def method_line(self) -> str:
        return f"{self.best.title}. {self.assumptions()}"

    def evidence(self) -> str:
        verdict = intervention.other_changes(self.best) if self.best.effect else self._verdict()
        return " ".join(filter(None, (verdict, self._last_values(), parallel(self.best))))

    def assumptions(self) -> str:
        best = self.best
        seasons = in_words([self._season(period) for period in best.periods])
        seasons += ", slowly changing" * best.noise.season_drifts
        text = f"Noise: {self._noise()}. Season: {seasons or 'none'}."
        left_out = [counted(len(best.episodes), "episode")] if best.episodes else []
        if len(outliers := best.outliers):
            where = f" ({places(best.problem, outliers)})" if len(outliers) <= _NAMED else ""
            left_out.append(counted(len(outliers), "outlier") + where)
        return f"{text} Left out: {in_words(left_out)}." if left_out else text

    def _verdict(self) -> str:
        best, overall = self.best, self.best.p_value or 0.0
        p_values = np.asarray(best.pieces.p_values)
        count, clear, p = len(p_values), int((p_values < CLEAR).sum()), chance(overall)
        if not count:
            slightly = ", but too slightly to show" if best.automatic else ""
            return f"It departs from that line ({p}){slightly}." if overall < CLEAR else ""
        if best.noise.shape == "bends" and overall < CLEAR:
            return f"It clearly changes ({p}), but gradually, so these are only its main turns."
        if clear == count:
            which = {1: "The change is", 2: "Both changes are"}.get(count, f"All {count:,} are")
            weakest = float(p_values.max())
            at_most = " at most" if count > 1 and weakest >= 0.001 else ""
            return f"{which} clear ({chance(weakest)}{at_most})."
        if clear:
            verb = "is" if clear == 1 else "are"
            return f"{clear:,} of the {count:,} {verb} clear, and the rest may be chance."
        if overall < CLEAR:
            return f"That it changes is clear ({p}), but any one of these turns may be chance."
        walk = ": a random walk makes such turns" if best.noise.memory == "walk" else ""
        return f"{'This' if count == 1 else 'All this'} may be chance ({p}){walk}."

    def _last_values(self) -> str:
        last = len(self.best.trend) - 1
        count = int(np.isin([last, last - 1], self.best.outliers).cumprod().sum())
        count += sum(e.end + 1 - e.start for e in self.best.episodes if e.end == last)
        if not count:
            return ""
        side = "above" if self.best.residuals[last] > 0 else "below"
        which = f"{count:,} values are" if count > 1 else "value is"
        return f"The last {which} far {side} the trend: too early to tell."

    def _noise(self) -> str:
        best, noise = self.best, self.best.noise
        size = f"{number(100 * best.sigma, 2)}%" if best.problem.log else number(best.sigma, 2)
        memory = _MEMORIES[noise.memory].format(length=self._duration(noise.memory_length))
        if best.settings.noise == "ar1":
            memory = f"AR(1), φ = {min(best.correlation, 0.99):.2f}"
        kinds = (memory, _SPREADS.get(noise.spread), _TAILS.get(noise.tails))
        if (dispersion := best.dispersion) is not None:
            size = f"with {number(dispersion, 2)}× the variance of Poisson counts"
        return f"{', '.join(filter(None, kinds))}, {'σ = ' * (dispersion is None)}{size}"

    def _duration(self, samples: float) -> str:
        axis, samples = self.best.problem.series.axis, max(round(samples), 2)
        if not (axis.is_dates or axis.years):
            return f"{number(samples, 2)} samples"
        count = number(samples / axis.steps_in(axis.unit), 2)
        return f"{count} {axis.unit}{'s' * (count != '1')}"

    def _season(self, period: float) -> str:
        calendar = self.best.problem.series.axis.calendar_periods()
        names = (name for steps, name in calendar.items() if abs(steps / period - 1) < 1e-3)
        return next(names, f"every {number(period, 5)} samples")


@dataclass
class BestStepsNarrator(Narrator):
    best: BestSteps

    def caption(self) -> str:
        return _CAPTION

    def cautions(self) -> list[Note]:
        return []

    def method_line(self) -> str:
        steps = counted(len(self.best.points), "step")
        return f"{self.best.title}: least squares with {steps}, as asked for."
