"""The restart in words, step by step."""

from dataclasses import dataclass

from solver.restart import Step
from trendtube.analysis.methods.restart import Restart
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.words.filter import FilterNarrator
from trendtube.reports.words.narrator import Narrator
from trendtube.reports.words.positions import places
from trendtube.series.labels import label_at


@dataclass
class RestartNarrator(Narrator):
    restart: Restart

    def caption(self) -> str:
        position = self.restart.stage.number
        if position is None:
            return self._closing_caption()
        if position == 1:
            return FilterNarrator(self.restart.filter).caption()
        return self._step_caption(self.restart.steps[position - 1])

    def cautions(self) -> list[Note]:
        points = self.restart.points
        filter = FilterNarrator(self.restart.filter)
        doubts = self._not_for_points() or filter.under_noise(points, points[:0])
        return filter.unadjusted() + doubts

    def method_line(self) -> str:
        return f"{self.restart.title} {FilterNarrator(self.restart.filter).at_lambda()}"

    def procedure(self) -> list[str]:
        return [
            *FilterNarrator(self.restart.filter).procedure(),
            "To remove false points between changes in the same direction, the first and the last "
            "change point were accepted and the filter was run again between them, until none was "
            "left (Rojas and Wahlberg, 2015).",
            "The trend was then refitted through the accepted points without the penalty.",
        ]

    def _not_for_points(self) -> list[Note]:
        if self.restart.settings.rule != "cv" or not len(self.restart.points):
            return []
        text = (
            "Cross-validation chose λ for the filter’s own curve. As a rule that has more corners "
            "than there are changes."
        )
        remedies = Remedy("Show that curve", "method", "plain"), Remedy("Use BIC", "lam", "bic")
        return [Note(text, True, remedies)]

    def _step_caption(self, step: Step) -> str:
        problem, lam = self.restart.problem, self.restart.filter.lam
        axis = problem.series.axis
        first, last = step.window
        text = f"Restarted on {label_at(axis, first)} to {label_at(axis, last)}"
        if len(step.vanished) == 1:
            text += f": the point at {places(problem, step.vanished)} is gone"
            if lam and first <= step.vanished[0] <= last:
                share = abs(step.fit.dual[step.vanished[0] - first]) / lam
                text += f"; |z| there is {share:.2f} λ"
        elif len(step.vanished):
            text += f": the points at {places(problem, step.vanished)} are gone"
        if not len(step.accepted):
            return f"{text}. No change point is left in this window."
        outer = "" if len(step.change_points) <= 2 else "the outer two, "
        return f"{text}. It accepts {outer}{places(problem, step.accepted)}."

    def _closing_caption(self) -> str:
        before, after = len(self.restart.filter.points), len(self.restart.points)
        if not after:
            return "No change point at this λ, so the result is the least-squares fit with none."
        if after > before:
            return (
                f"Result: {counted(after, 'change point')}, where the filter had only {before:,}. "
                "Each window is filtered afresh, so z can reach a wall that it missed before, and "
                "close corners that counted as one can part. A larger λ leaves fewer."
            )
        had = f"where the filter had {before:,}" if after != before else "as many as the filter had"
        return (
            f"Result: {counted(after, 'change point')}, {had}. The trend is refitted through "
            f"{'it' if after == 1 else 'them'} by least squares, which undoes the filter’s "
            "shrinkage."
        )
