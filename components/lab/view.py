"""One batch of an experiment, and what the page shows after it."""

from typing import Any

import numpy as np

from trendtube.errors import InputError, quoted
from trendtube.examples import lab
from trendtube.reports.figures import lab as figures
from trendtube.reports.figures.trend import Look
from trendtube.reports.formats import number
from trendtube.reports.words import METHOD_NAMES
from trendtube.series.as_csv import csv_text
from trendtube.series.settings import Settings


def advance(
    name: str, settings: Settings, draws: object, tally: object, look: Look
) -> dict[str, Any]:
    if name not in lab.EXPERIMENTS:
        raise InputError(f"There is no experiment {quoted(name)}. Reload the page.")
    experiment = lab.EXPERIMENTS[name](settings)
    wanted = _checked_draws(draws)
    counts = experiment.advance(_checked_tally(tally, experiment), wanted)
    if isinstance(experiment, lab.Recovery):
        drawn = [
            figure(experiment, counts, look)
            for figure in (figures.recovery_figure, figures.places_figure)
        ]
        finding = _recovery_finding(experiment, counts)
    else:
        drawn, finding = figures.consistency_figures(counts, look), _consistency_finding(counts)
    props: dict[str, Any] = {
        f"{name}-figure-{k}": {"figure": figure} for k, figure in enumerate(drawn)
    }
    props |= {f"{name}-figures": {"hidden": False}, f"{name}-finding": {"children": finding}}
    return {"tally": counts, "draws": wanted, "props": props, "csv": _csv(experiment.rows(counts))}


def _checked_draws(draws: object) -> int:
    text = str(draws).strip().replace(",", "")
    if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= lab.MOST_DRAWS):
        raise InputError(
            f"Draws cannot be {quoted(text)}. Give a whole number from 1 to {lab.MOST_DRAWS:,}."
        )
    return int(text)


def _checked_tally(tally: object, experiment: lab.Experiment) -> lab.Integers | None:
    if tally is None:
        return None
    fits = isinstance(tally, list) and len(tally) == 1 + experiment.size
    if not (
        fits
        and isinstance(tally, list)
        and all(isinstance(n, int) and 0 <= n < 10**9 for n in tally)
    ):
        raise InputError("The tally does not belong to this experiment. Run it again.")
    return np.array(tally, np.int64)


def _recovery_finding(experiment: lab.Recovery, tally: lab.Integers) -> str:
    rates = experiment.split(tally[1:])[0] / tally[0]
    plain, restart = (
        f"{rates[m].max():.0%} (λ = {number(experiment.lams[rates[m].argmax()])})"
        if rates[m].any()
        else "none"
        for m in range(2)
    )
    text = f"At its best λ the filter recovers {plain} of the draws, and the restart {restart}."
    if "best" in experiment.methods:
        text += f" The {METHOD_NAMES['best'].lower()}, which has no λ, recovers {rates[2, 0]:.0%}."
    return f"{text} Bars are 95% intervals."


def _consistency_finding(tally: lab.Integers) -> str:
    rates = lab.Consistency.split(tally[1:])[:, :, -1] / tally[0]
    slow, fast = lab.EXPONENTS.index(1.3), lab.EXPONENTS.index(1.7)
    return (
        f"At N = {lab.SIZES[-1]:,} the filter recovers alternating turns in {rates[0, slow]:.0%} "
        f"of draws with c = 1.3, and in {rates[0, fast]:.0%} with c = 1.7. On the stair-case at c "
        f"= 1.7 it recovers {rates[1, fast]:.0%}, and the restart {rates[2, fast]:.0%}."
    )


def _csv(rows: list[dict[str, object]]) -> str:
    fields = list(dict.fromkeys(name for row in rows for name in row))
    return csv_text([fields, *(map(row.get, fields) for row in rows)])
