"""What the choice of λ needs: the filter's input, a noise estimate, and the CV and BIC curves."""

from dataclasses import dataclass

from propcache.api import cached_property

from solver import monitor, tuning
from trendtube.analysis.problem import Problem
from trendtube.analysis.tuning.adjustment import Adjustment, adjustment_of, automatic_best_fit
from trendtube.analysis.tuning.auto_lambda import auto_lambda
from trendtube.analysis.tuning.lambda_map import lambda_range
from trendtube.errors import InputError, Remedy
from trendtube.series.settings import RULES, Query, Settings, as_text


@dataclass(frozen=True, eq=False)
class Tuning:
    """Nothing here depends on λ. The costly parts are cached with the problem."""

    problem: Problem
    settings: Settings

    @property
    def estimates_noise(self) -> bool:
        """Whether the best fit must estimate the noise.

        Plain generated noise is known to be white.
        """
        settings = self.settings
        shaped = settings.correlation or settings.season or settings.heavy_tails
        plain = not shaped and settings.noise_kind == "plain"
        return settings.source != "generate" or not plain

    @cached_property
    def adjustment(self) -> Adjustment | None:
        """The adjustment that is applied, if `adjust` is on and there is anything to remove."""
        return adjustment_of(self.problem, self.settings) if self.settings.adjust else None

    @property
    def available_adjustment(self) -> Adjustment | None:
        """The adjustment that is applied, or that would be with `adjust` on."""
        return (
            adjustment_of(self.problem, self.settings) if self.estimates_noise else self.adjustment
        )

    @property
    def effective_problem(self) -> Problem:
        """The problem that the filter solves: with `adjust`, that of the adjusted data."""
        return self.adjustment.adjusted if self.adjustment else self.problem

    @cached_property
    def noise_estimate(self) -> tuple[float, float]:
        """σ at unit weight, and the AR(1) coefficient."""
        if not self.estimates_noise:
            return self.problem.sigma, 0.0
        found = automatic_best_fit(self.problem, self.settings)
        return found.sigma * self.problem.data.all_weights().mean() ** 0.5, found.correlation

    @cached_property
    def noise_level(self) -> float:
        sigma, correlation = self.noise_estimate
        return monitor.noise_level(self.problem.data, sigma, self.problem.order, correlation)

    @property
    def range(self) -> tuple[float, float]:
        return lambda_range(self.effective_problem, self.noise_level)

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
                f"There is no cross-validation or BIC here: {reason}. Give λ as a number.",
                Remedy("Use Auto", "lam", ""),
            )
        problem = self.effective_problem
        asked = (*self.range, problem.order, self.noise_estimate[1])
        try:
            return problem.answers.get(
                ("guide", *asked), lambda: tuning.guide(problem.data, *asked), lambda _: 0
            )
        except ArithmeticError as error:
            raise InputError(str(error), Remedy("", "lam", None)) from None

    def own_settings(self) -> Query:
        """The best fit's settings that affect the filter, through `adjust` or the rule for λ."""
        if not (self.adjustment or self.settings.rule in RULES):
            return {}
        query, truth = self.settings.query_of("best"), self.problem.series.truth
        if truth and truth.period and self.adjustment and self.adjustment.columns[0].has_season:
            query.setdefault("period", [as_text(truth.period)])  # Exported points have no calendar.
        return {name: texts for name, texts in query.items() if name not in ("changes", "at")}

    def lam_by(self, rule: str) -> float:
        if rule == "auto":
            return auto_lambda(self.problem, self.settings, self.effective_problem)
        return self.guide.cv if rule == "cv" else self.guide.bic
