"""The best fit. Only this class reads the solver's `Model`; others ask the class."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from propcache.api import cached_property

from solver.bestfit.model import Model
from solver.bestfit.result import Episode, Noise, Segmentation
from solver.bestfit.search.local import most_points
from solver.compiled import Floats, Indices
from trendtube.analysis.methods.filter import Filter
from trendtube.analysis.methods.method import ChangeCounts, Marks, Method, Stage, change_counts_near
from trendtube.analysis.outlook import Outlook, outlook_of
from trendtube.analysis.pieces import Pieces, pieces_of_best_fit
from trendtube.analysis.problem import model_key
from trendtube.analysis.slope_units import for_export
from trendtube.analysis.studies.intervention import Impact, impact_of
from trendtube.series.settings import MOST_CHANGES, Query, Settings, as_text


class BestFit(Method):
    name, title, follows_lambda = "best", "Best fit", False

    def __init__(self, filter: Filter, settings: Settings) -> None:
        super().__init__(filter.problem, settings)
        self.filter = filter

    @property
    def points(self) -> Indices:
        return self._found.change_points

    @property
    def trend(self) -> Floats:
        return self._found.trend

    @property
    def stage(self) -> Stage:
        points, clear, found = self.points, self.pieces.clear, self.searched
        marks: Marks = {"given": points[~found]} if self.effect else {}
        marks |= {"clear": points[clear & found], "chance": points[~clear & found]}
        return replace(self.filter.as_background(points), marks=marks)

    @cached_property
    def pieces(self) -> Pieces:
        return pieces_of_best_fit(self.problem, self._found)

    @property
    def sigma(self) -> float:
        return self._found.sigma

    @property
    def band(self) -> Floats | None:
        return None if self.pieces.is_outline else self._found.band

    @property
    def change_probability(self) -> Floats:
        return self._found.change_probability

    @property
    def season(self) -> Floats:
        return self._found.season

    @property
    def outliers(self) -> Indices:
        return self._found.outliers

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return self._found.episodes

    @property
    def p_value(self) -> float | None:
        return self._found.p_value

    @cached_property
    def effect(self) -> Impact | None:
        if (effect := self._found.effect) is None:
            return None
        compute = partial(impact_of, self.problem, self.settings, effect)
        return self.problem.answers.get(
            self._key("effect", self.settings.until), compute, lambda _: 1
        )

    @cached_property
    def outlook(self) -> Outlook | None:
        if (horizon := self.settings.ahead) is None:
            return None
        compute = partial(outlook_of, self.problem, self.settings, horizon)
        return self.problem.answers.get(self._key("outlook", horizon), compute, lambda _: 1)

    @property
    def searched(self) -> np.ndarray:
        """For each point: False for the intervention."""
        return self.points != (self.effect.start if self.effect else -1)

    @cached_property
    def residuals(self) -> Floats:
        fit, counts = self.trend + self.season, self.problem.series.counts
        return self.problem.data.y - fit if counts is None else counts.departures(fit)

    @property
    def dispersion(self) -> float | None:
        """Of counts: the variance of their noise over Poisson's."""
        if (counts := self.problem.series.counts) is None:
            return None
        return self.sigma**2 * float(counts.expected(self.trend + self.season)[1].mean())

    @property
    def change_counts(self) -> ChangeCounts:
        chosen = int(self.searched.sum())
        low, high = change_counts_near(chosen)
        unexplained = self.problem.answers.get(
            ("counts", low, *model_key(self.settings)),
            lambda: self._model.unexplained_by_count(low, high),
            lambda _: 1,
        )
        most = min(most_points(len(self.trend)), MOST_CHANGES)
        return ChangeCounts(chosen, unexplained, most, self.automatic)

    @property
    def automatic(self) -> bool:
        return self.settings.changes is None and not self.settings.at

    @property
    def periods(self) -> tuple[float, ...]:
        return self._model.periods

    @property
    def noise(self) -> Noise:
        return self._found.noise

    @property
    def correlation(self) -> float:
        return self._found.correlation

    @property
    def misses_steps(self) -> bool:
        """Whether points were given, which are corners, where the data would choose a step."""
        return bool(self.settings.at) and self._model.has_steps

    @property
    def unfitted_cycle(self) -> float | None:
        return self._model.unfitted_cycle

    def own_fields(self) -> dict[str, Any]:
        noise, at = self.noise, self.problem.series.axis.at
        kinds: dict[str, Any] = {
            "memory": noise.memory,
            "spread": noise.spread,
            "tails": noise.tails,
        }
        kinds |= {} if self.dispersion is None else {"dispersion": self.dispersion}
        kinds["shape"] = noise.shape
        hidden = for_export(self.problem, self.pieces, self.settings.per).hidden
        return {
            "noise": {"sigma": self.sigma, "correlation": self.correlation} | kinds,
            "periods": list(self.periods),
            "outliers": self.problem.series.axis.exact(self.outliers),
            "p_value": self.p_value,
            "episodes": [
                {"start": at(e.start), "end": at(e.end), "size": e.size} for e in self.episodes
            ],
            "hidden_change": hidden and {"slope_change": hidden[0], "jump": hidden[1]},
        }

    def own_columns(self) -> dict[str, np.ndarray]:
        in_episode = np.zeros(len(self.trend), np.int64)
        for episode in self.episodes:
            in_episode[episode.start : episode.end + 1] = 1
        return {
            "trend_low": self.problem.in_data_units(self.trend - self._found.band),
            "trend_high": self.problem.in_data_units(self.trend + self._found.band),
            "season": self.season,
            "outlier": np.isin(np.arange(len(self.trend)), self.outliers).astype(np.int64),
            "episode": in_episode,
        }

    def own_settings(self) -> Query:
        settings, query = self.settings, self.settings.query_of("best")
        if settings.period == "auto" and settings.source == "generate" and self.periods:
            query["period"] = [as_text(self.periods[0])]  # The exported points have no calendar.
        return query

    def _key(self, *own: object) -> tuple[object, ...]:
        return *own, *model_key(self.settings), self.settings.changes, self.settings.at

    @cached_property
    def _found(self) -> Segmentation:
        return self.problem.best(self.settings)

    @property
    def _model(self) -> Model:
        return self.problem.model(self.settings)
