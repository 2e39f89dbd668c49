"""The best fit in words: its noise, its season, and when not to trust it."""

from dataclasses import dataclass

from trendtube.analysis.methods.best_fit import BestFit
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import in_words, number
from trendtube.reports.words.telling import Telling, places


@dataclass
class BestFitTelling(Telling):
    best: BestFit

    explanation = (
        "The best fit takes candidates from the filter at many values of λ, moves each to its "
        "least-squares place, and keeps those that a penalised likelihood supports. Intervals are "
        "95% intervals that allow for the noise model above, given the number of changes."
    )

    def caption(self) -> str:
        return "The best fit needs no λ. The tube below still shows the filter at the slider’s λ."

    def cautions(self) -> list[Note]:
        notes = [Note(self.best.misfit, True)] if self.best.misfit else []
        if (cycle := self.best.unfitted_cycle) is not None:
            is_whole = abs(cycle / round(cycle) - 1) < 0.005
            length = f"{round(cycle) if is_whole else float(f'{cycle:.4g}'):g}"
            text = f"The data repeats about every {length} samples. That may be a season."
            notes.append(Note(text, True, (Remedy("Fit it as a season", "period", length),)))
        return notes

    def method_line(self) -> str:
        return f"{self.best.title}. {self.assumptions()}"

    def assumptions(self) -> str:
        seasons = in_words([self._season(period) for period in self.best.periods])
        text = f"Noise: {self._noise()}. Season: {seasons or 'none'}."
        if len(outliers := self.best.outliers):
            where = places(self.best.problem, outliers)
            text += f" {counted(len(outliers), 'outlier')} left out: {where}."
        return text

    def _noise(self) -> str:
        sigma, correlation = self.best.sigma, self.best.correlation
        size = f"{number(100 * sigma, 2)}%" if self.best.problem.log else number(sigma, 2)
        if correlation is None:
            return f"independent, σ = {size}"
        return f"correlated (AR(1), φ = {min(correlation, 0.99):.2f}), σ = {size}"

    def _season(self, period: float) -> str:
        calendar = self.best.problem.series.axis.calendar_periods()
        names = (name for steps, name in calendar.items() if abs(steps / period - 1) < 1e-3)
        return next(names, f"every {number(period, 5)} samples")
