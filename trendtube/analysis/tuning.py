"""What bears on the choice of λ: the noise, the range worth a look, and the guide."""

from dataclasses import dataclass
from functools import cached_property

from solver import tuning
from trendtube.analysis.auto_lambda import auto_lambda
from trendtube.analysis.lambda_map import lambda_range
from trendtube.analysis.problem import Problem
from trendtube.analysis.settings import Settings
from trendtube.errors import InputError, Remedy


@dataclass(frozen=True, eq=False)
class Tuning:
    """None of this depends on λ. The costly parts are kept with the problem."""

    problem: Problem
    settings: Settings

    @property
    def asks_best_fit(self) -> bool:
        """Plain generated noise is known to be white, so nobody need wait to be told."""
        settings = self.settings
        plain = not (settings.correlation or settings.season or settings.heavy_tails)
        return settings.source != "generate" or not plain

    @cached_property
    def correlation(self) -> float:
        return self.problem.best(self.settings).correlation if self.asks_best_fit else 0.0

    @property
    def range(self) -> tuple[float, float]:
        return lambda_range(self.problem)

    @property
    def why_no_guide(self) -> str | None:
        if self.problem.form.uses_cvxpy:
            return "it takes hundreds of fits, and those of several columns are slow"
        if len(self.problem.data) < tuning.FEWEST_SAMPLES:
            return f"it needs at least {tuning.FEWEST_SAMPLES} points"
        return None

    @cached_property
    def guide(self) -> tuning.Guide:
        if reason := self.why_no_guide:
            raise InputError(
                f"Neither cross-validation nor BIC can guide λ here: {reason}. Give a number.",
                Remedy("Use Auto", "lam", ""),
            )
        problem = self.problem
        correlation = self.correlation if tuning.shows_memory(problem.data) else 0.0
        asked = (*self.range, problem.order, correlation)
        try:
            return problem.answers.get(
                ("guide", *asked), lambda: tuning.guide(problem.data, *asked), lambda _: 1
            )
        except ArithmeticError as error:
            raise InputError(str(error), Remedy("", "lam", None)) from None

    def lam_by(self, rule: str) -> float:
        if rule == "auto":
            return auto_lambda(self.problem, self.settings)
        return self.guide.cv if rule == "cv" else self.guide.bic
