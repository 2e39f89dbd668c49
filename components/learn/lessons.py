"""The lessons: for each, its controls, the analysis they stand for, and what is said about it."""

from dataclasses import replace

import numpy as np

from components.learn.choosing import CHOOSING
from components.learn.heading import HEADING
from components.learn.is_it_real import IS_IT_REAL
from components.learn.lesson import Dial, Lesson, Values, lam_of, lambda_dial, signal
from solver import signals
from solver.spline import refit, with_ends
from trendtube.analysis.comparisons.hp_overlay import hp_overlay
from trendtube.analysis.pieces import slopes_between
from trendtube.analysis.result import Result
from trendtube.errors import counted
from trendtube.examples import generator, lab
from trendtube.reports import words
from trendtube.reports.figures.canvas import Key
from trendtube.reports.formats import number
from trendtube.series.settings import Settings

_DRAWS = 20
_REFIT = Key("Refit", "restart", "solid")
_PEAK_AND_DIP = ((0, 1), (0.35, 4), (0.7, 1.5), (1, 3))


def _step_readout(_: float, result: Result) -> str:
    count = len(result.restart.steps) + 1
    return f"{result.step or count} of {count}"


# The page shortens it to the steps there are.
_STEP = Dial("step", "Step", 1, 30, 1, 1, _step_readout)


def _false_points(result: Result, points: np.ndarray) -> np.ndarray:
    score = result.score(points)
    return points[:0] if score is None else score.false


def _merging(result: Result) -> str:
    """Why the figure marks fewer points than the text counts corners."""
    if len(result.points) == len(result.filter.fit.knots):
        return ""
    return " Close corners that turn the same way are marked as one change point."


def _observe_lambda(result: Result) -> str:
    knots, top = len(result.filter.fit.knots), number(result.problem.lam_max)
    if result.lam == 0:
        return f"At λ = 0 bending is free, so the trend is the data itself, with {knots} corners."
    if not knots:
        return f"From λₘₐₓ = {top} on, no corner is worth its price. One straight line is left."
    bounds = with_ends(result.points, len(result.trend))
    shrunk, full = (
        np.abs(np.diff(slopes_between(result.problem, trend, bounds))).sum()
        for trend in (result.trend, refit(result.problem.data, result.points))
    )
    return (
        f"The trend has {counted(knots, 'corner')}. It bends {number(100 * shrunk / full, 2)}% as "
        f"much as the refit, which takes the same change points and pays no price. λₘₐₓ is {top}."
        f"{_merging(result)}"
    )


def _observe_hp(result: Result) -> str:
    data, (trend, _) = result.problem.data, hp_overlay(result)
    errors = [number(float(np.sum((data.y - one) ** 2)), 3) for one in (result.trend, trend)]
    knots = len(result.filter.fit.knots)
    bends = int(np.count_nonzero(np.abs(np.diff(trend, 2)) > 1e-10))
    return (
        f"Both trends miss the data equally: squared error {errors[0]} and {errors[1]}. The ℓ1 "
        f"trend bends at {counted(knots, 'sample')}, the Hodrick–Prescott trend "
        f"at {bends}.{_merging(result)}"
    )


def _observe_tube(result: Result) -> str:
    knots, reach = result.filter.fit.knots, float(np.abs(result.filter.fit.dual).max())
    if not len(knots):
        return (
            f"z reaches {number(reach)}, short of the walls at ±{number(result.lam)}. The trend "
            "is straight."
        )
    return (
        f"z touches a wall at {words.places(result.problem, knots)}, and the trend has a corner "
        f"exactly there.{_merging(result)}"
    )


def _staircase(values: Values) -> Settings:
    shape = ((0, 0), (0.3, 6), (0.7, 6), (1, round(6 + 6 * values["turn"], 6)))
    return signal(shape, 2000, 1.0, lam=lam_of(values))


def _observe_staircase(result: Result) -> str:
    last = generator.shape_of(result.settings)[-1][1] - 6
    false = _false_points(result, result.points)
    count = f"The filter finds {counted(len(result.points), 'point')}"
    verdict = (
        f"; false: {words.places(result.problem, false)}."
        if len(false)
        else ", none of them false."
    )
    if last >= 0:
        kind = "The turns go opposite ways, so z must cross the tube between them."
        return f"{kind if last else 'There is only one turn now.'} {count}{verdict}"
    middle = -result.filter.fit.dual[700:1300].max() / result.lam
    return (
        f"Both turns go down, and between them z stays beyond {number(middle, 2)} λ on the lower "
        f"side. {count}{verdict}"
    )


def _observe_restart(result: Result) -> str:
    if result.step == 1:
        false = len(_false_points(result, result.filter.points))
        return (
            f"The filter finds {counted(len(result.filter.points), 'point')}, {false} of them "
            "false. The outer two can be trusted."
        )
    if result.step is not None:
        return words.narrator_of(result).caption()
    false = len(_false_points(result, result.points))
    return f"{words.narrator_of(result).caption()} False points left: {false}."


def _growth(values: Values) -> Settings:
    n = int(float(f"{10 ** values['n']:.2g}"))
    lam = float(f"{lab.growing_lambda(n, values['c']):.3g}")
    return signal(lab.with_fixed_slopes(signals.EXAMPLE_1, n), n, 1.0, lam=lam)


def _observe_growth(result: Result) -> str:
    settings = result.settings
    draws = (
        generator.draw(replace(settings, seed=(settings.seed + k) % 2**32)) for k in range(_DRAWS)
    )
    right = sum(lab.filter_recovers(signal, result.lam) for signal in draws)
    return (
        f"λ = {number(result.lam)} is {number(result.lam / result.problem.noise_level, 2)} times "
        f"the noise level. The filter finds exactly the two true corners in {right} of {_DRAWS} "
        "draws."
    )


_DUAL = r"z_t=\sum_{i<t}(t-i)\,(y_i-m_i)"

LESSONS = (
    Lesson(
        "lambda",
        "What λ does",
        "Drag λ to the right until the last corner vanishes. Then drag it all the way left.",
        (lambda_dial(-2, 3.3, 2.3),),
        lambda v: signal(_PEAK_AND_DIP, 200, 0.3, lam=lam_of(v) if v["lam"] > -2 else 0.0),
        _observe_lambda,
        "The filter looks for a trend that stays near the data and bends little. λ is the price of "
        "bending. A high price removes corners, but it also blunts the ones that stay, so once the "
        "corners are chosen it is better to fit the lines through them again.",
        r"$$\min_m\ \tfrac12\sum_t (y_t-m_t)^2+\lambda\sum_t \lvert m_{t+1}-2m_t+m_{t-1}\rvert$$"
        "\n\n$y$ is the data and $m$ the trend. The second sum adds up the sizes of all changes "
        "of slope.",
        look=lambda r: {
            "tube": False,
            "truth": False,
            "beside": (_REFIT, refit(r.problem.data, r.points)) if r.lam else None,
        },
    ),
    Lesson(
        "why-l1",
        "Why ℓ1",
        "Drag λ, and compare the two trends at the peak and in the dip.",
        (lambda_dial(0.5, 2.8, 2),),
        lambda v: signal(_PEAK_AND_DIP, 200, 0.3, lam=lam_of(v), hp=True),
        _observe_hp,
        "The Hodrick–Prescott filter charges for the square of each bend, so many small bends "
        "cost less than one large one, and it rounds every corner. The ℓ1 filter charges for the "
        "size itself. Spreading a bend then saves nothing, and the trend turns in a few places "
        "that can be named.",
        r"$$\ell_1:\ \lambda\sum_t \lvert d_t\rvert"
        r"\qquad\text{Hodrick–Prescott}:\ \mu\sum_t d_t^2$$"
        "\n\n$d_t=m_{t+1}-2m_t+m_{t-1}$ is the change of slope. "
        "Here $\\mu$ is set to give both the same error.",
        look=lambda _: {"tube": False, "truth": False},
    ),
    Lesson(
        "tube",
        "The tube",
        "Lower λ slowly, and watch the top panel at the moment z touches a wall.",
        (lambda_dial(1.2, 3.3, 3.24),),
        lambda v: signal(((0, 1), (0.4, 3), (0.75, 1.5), (1, 2)), 200, 0.3, lam=lam_of(v)),
        _observe_tube,
        "Take what the trend leaves over, the residuals. Add them up from the left, then add up "
        "those sums: that is z, the dual variable. It measures how much a corner at each sample "
        "would help. The filter is the one trend that keeps z inside ±λ and turns only where z "
        "touches a wall: up at the upper wall, down at the lower.",
        rf"$${_DUAL},\qquad \lvert z_t\rvert\le\lambda$$"
        "\n\nThe slope rises only where $z_t=+\\lambda$ and falls only where $z_t=-\\lambda$.",
        look=lambda _: {"sums": True, "truth": False},
    ),
    Lesson(
        "staircase",
        "The stair-case",
        "Drag the second turn from up to down. Then try to get rid of the false point with λ, "
        "and with new noise.",
        (
            Dial(
                "turn",
                "Second turn",
                -1,
                1,
                0.05,
                1,
                lambda v, _: "up" if v > 0 else "down" if v else "none",
            ),
            lambda_dial(4, 4.9, 4.2),
        ),
        _staircase,
        _observe_staircase,
        "Between two turns the same way, z starts and ends on the same wall, and nothing pulls "
        "it away. Noise alone then decides whether it touches again, and each touch is a false "
        "corner. A larger λ moves the wall and z together, so it is no cure. Expect the filter "
        "to lie wherever a point sits between two others of its own sign.",
        r"$$z_a=z_b=-\lambda\quad\Rightarrow"
        r"\quad z_t=-\lambda+\text{(noise summed twice)},\quad a<t<b$$"
        "\n\nλ only shifts this curve, so the chance of another touch does not fall as λ grows.",
        seed=3,  # A draw that has a false point.
    ),
    Lesson(
        "restart",
        "The restart",
        "Move through the steps, and watch the false points vanish as the window narrows.",
        (_STEP,),
        lambda v: signal(
            signals.STAIRCASE, 2000, 1.0, lam=9000.0, method="restart", step=int(v["step"])
        ),
        _observe_restart,
        "A false point needs a neighbour on both sides, so the first and the last point are "
        "real. Accept those two, and filter again on the data between them. In the new window z "
        "starts and ends at zero, far from the wall, and the false points next to the ends have "
        "nothing to lean on.",
        r"$$[a,b]\ \leftarrow\ [\,\text{first point in }[a,b],\ \text{last point in }[a,b]\,]$$"
        "\n\nRepeat with the same λ until a window has one change point or none.",
    ),
    Lesson(
        "steps",
        "The same with steps",
        "Count the false steps on the way up. Then move through the restart.",
        (_STEP,),
        lambda v: signal(
            ((0, 0), (0.25, 0), (0.5, 2), (0.75, 6), (1, 12)),
            600,
            0.7,
            lam=40.0,
            order=0,
            method="restart",
            step=int(v["step"]),
        ),
        _observe_restart,
        "Charge for changes of level instead of slope, and the filter becomes total-variation "
        "denoising. Now z is the residuals summed once, but the story is the same: on a flight "
        "of stairs z hugs one wall and the filter adds steps of its own. That is where the "
        "effect got its name, and the same restart cures it.",
        r"$$\min_m\ \tfrac12\sum_t (y_t-m_t)^2+\lambda\sum_t \lvert m_t-m_{t-1}\rvert,"
        r"\qquad z_t=\sum_{i<t}(m_i-y_i)$$",
    ),
    CHOOSING,
    IS_IT_REAL,
    HEADING,
    Lesson(
        "growth",
        "How λ must grow with N",
        "With c = 1.3, drag N to the right: more data does not help. Then raise c to 1.7.",
        (
            Dial("n", "Points N", 3.5, 5.3, 0.1, 4, lambda _, result: f"{result.settings.n:,}"),
            Dial("c", "Exponent c", 1.1, 1.9, 0.05, 1.3, lambda v, _: f"{v:.2f}"),
        ),
        _growth,
        _observe_growth,
        "Here λ is 0.1 times N to the power c. Noise summed twice grows like N to the power 1.5, "
        "so the walls must move out faster than that, or z will touch them by chance. "
        f"{words.PAPER}, take that growth to be like N, and so promise success for any c between "
        "1 and 2. That is too hopeful: c must exceed 1.5.",
        r"$$\operatorname{sd}\Big(\sum_{i<n}(n-i)\,\varepsilon_i\Big)\approx\frac{\sigma\,n^{3/2}}{\sqrt3}"
        r"\quad\Rightarrow\quad\lambda\propto N^c\ \text{needs}\ c>\tfrac32$$",
    ),
)
BY_SLUG = {lesson.slug: lesson for lesson in LESSONS}
