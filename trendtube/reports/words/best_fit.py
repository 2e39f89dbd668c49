"""The best fit in words: how sure it is, its noise, its season, and what the user could try."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from solver.compiled import Floats
from trendtube.analysis.methods.best_fit import BestFit
from trendtube.analysis.methods.best_steps import BestSteps
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, in_words, number
from trendtube.reports.words import comparison, intervention, outlook
from trendtube.reports.words.narrator import Narrator
from trendtube.reports.words.positions import places
from trendtube.series.settings import MOST_CHANGES

_CAPTION = "The best fit needs no λ."
_NAMED = 4  # More outliers than this are only counted.
_LIKE_COUNTS = (0.5, 10.0)  # The noise's variance over the mean.
_NOISE_ALLOWED = {
    "auto": "Tests and intervals allowed for independent, autocorrelated, cyclic and random-walk "
    "noise, each as far as the data supported it.",
    "white": "The noise was assumed to be independent.",
    "ar1": "The noise was assumed to follow an AR(1) process.",
}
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

    def caption(self) -> str:
        return _CAPTION

    def cautions(self) -> list[Note]:
        best = self.best
        notes = intervention.cautions(best, best.effect) if best.effect else []
        notes += outlook.cautions(best, best.outlook) if best.outlook else []
        return notes + comparison.poor_match(best) + self._missed_steps() + self._unfitted_cycle()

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
        best = self.best
        notes = outlook.track_record(best.outlook) if best.outlook else []
        notes += comparison.weighting(best)
        notes += intervention.offers(best, best.effect) if best.effect else []
        return notes + (self._offer_of_counts() or self._offer_of_log())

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

    def procedure(self) -> list[str]:
        best = self.best
        sentences = [
            "It was modelled as straight segments that meet at corners or jumps.",
            *self._how_points_came(),
            _NOISE_ALLOWED[best.settings.noise],
            f"The estimated noise was: {self._noise()}.",
        ]
        if seasons := self._seasons():
            sentences.append(f"A season ({seasons}) was fitted jointly with the trend.")
        if left_out := self._left_out():
            sentences.append(f"The fit left out {left_out}.")
        if best.effect:
            sentences += intervention.procedure(best, best.effect)
        if best.effect or best.outlook:
            sentences.append(outlook.PROCEDURE)
        return [*sentences, "Intervals are 95% intervals, given the number of change points."]

    def _how_points_came(self) -> list[str]:
        settings = self.best.settings
        if settings.at:
            given = places(self.best.problem, self.best.points[self.best.searched], MOST_CHANGES)
            return [f"Change points were fixed beforehand ({given}), and each was given an F test."]
        found = (
            "The number and places of the change points were chosen by penalised restricted "
            "likelihood (Harville, 1974), allowing for short-lived autocorrelation."
            if settings.changes is None
            else f"The number of change points was fixed at {settings.changes:,}."
        )
        return [
            found,
            "Change was tested by Bayes factors over all positions (de Jong and Penzer, 1998), "
            "calibrated by simulation to p-values that allow for the search.",
        ]

    def evidence(self) -> str:
        verdict = intervention.other_changes(self.best) if self.best.effect else self._verdict()
        ahead = outlook.heading(self.best, self.best.outlook) if self.best.outlook else ""
        last = "" if self.best.effect else self._last_values()
        parallel = comparison.parallel(self.best, self.best.noise.memory == "walk")
        return " ".join(filter(None, (verdict, last, parallel, ahead)))

    def assumptions(self) -> str:
        text = f"Noise: {self._noise()}. Season: {self._seasons() or 'none'}."
        return f"{text} Left out: {left_out}." if (left_out := self._left_out()) else text

    def _seasons(self) -> str:
        seasons = in_words([self._season(period) for period in self.best.periods])
        return seasons + ", slowly changing" * self.best.noise.season_drifts

    def _left_out(self) -> str:
        best = self.best
        left_out = [counted(len(best.episodes), "episode")] if best.episodes else []
        if len(outliers := best.outliers):
            where = f" ({places(best.problem, outliers)})" if len(outliers) <= _NAMED else ""
            left_out.append(counted(len(outliers), "outlier") + where)
        return in_words(left_out)

    def _verdict(self) -> str:
        best, overall = self.best, self.best.p_value or 0.0
        p_values, is_clear = np.asarray(best.pieces.p_values), best.pieces.clear
        count, clear, p = len(p_values), int(is_clear.sum()), chance(overall)
        if not count:
            where = ", though no one point stands out" if best.automatic else ""
            return f"It clearly departs from that line ({p}){where}." if overall < CLEAR else ""
        if best.noise.shape == "bends" and overall < CLEAR:
            return f"It clearly changes ({p}), and also curves, so these are only its main turns."
        if clear:
            return _clear_changes(p_values, is_clear)
        turns = {1: "this turn", 2: "both turns"}.get(count, f"these {count:,} turns")
        if overall < CLEAR:
            which = turns if count == 1 else "any one turn"
            return f"It is clearly no straight line ({p}), but {which} may be chance."
        if best.noise.memory == "walk":
            return f"The series drifts, so {turns} may be chance, and no sign of a cause."
        return f"{turns.capitalize()} may be chance ({p})."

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
        if not axis.is_calendar:
            return f"{number(samples, 2)} samples"
        count = number(samples / axis.steps_in(axis.unit), 2)
        return f"{count} {axis.unit}{'s' * (count != '1')}"

    def _season(self, period: float) -> str:
        calendar = self.best.problem.series.axis.calendar_periods()
        names = (name for steps, name in calendar.items() if abs(steps / period - 1) < 1e-3)
        return next(names, f"every {number(period, 5)} samples")


def _clear_changes(p_values: Floats, is_clear: np.ndarray) -> str:
    """Says whether the latest is among them, as the finding opens with that one."""
    count, clear = len(p_values), int(is_clear.sum())
    if count == 1:
        return f"The change is clear ({chance(p_values[0])})."
    if clear == count:
        return "Both changes are clear." if count == 2 else f"All {count:,} changes are clear."
    if clear == 1 and is_clear[-1]:
        return f"Of its {count:,} changes, only the latest is clear."
    latest = "among them the latest" if is_clear[-1] else "but the latest may be chance"
    return f"Of its {count:,} changes, {clear:,} {'are' if clear > 1 else 'is'} clear, {latest}."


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

    def procedure(self) -> list[str]:
        steps = counted(len(self.best.points), "step")
        how = "fixed beforehand" if self.best.settings.at else "placed by least squares"
        return [f"It was modelled as constant levels with {steps}, {how}."]
