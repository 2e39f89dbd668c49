"""An intervention's effect as observed less projected, and controls that are pooled or weighted."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import trendtube as tt
from trendtube.series.settings import Settings

T = np.arange(150)
NOISE = np.random.default_rng(3).normal(size=(30, 150))


def holds(found, truth, name="total"):
    return found[f"{name}_low"] <= truth <= found[f"{name}_high"]


def long_table(**groups):
    frames = (pd.DataFrame({"shop": k, "t": T[: len(y)], "y": y}) for k, y in groups.items())
    return pd.concat(frames)


def test_in_white_noise_the_total_is_that_of_least_squares_on_the_time_before():
    errors = 1 + T / 100
    y = 50 + 0.2 * T - 4 * (T >= 100) + errors * NOISE[0]
    result = tt.fit(y, x=T, se=errors, intervention=100, until=129, changes=0, noise="white")
    design, after = sm.add_constant(T), slice(100, 130)
    known = sm.WLS(y[:100], design[:100], errors[:100] ** -2).fit()
    would, found = known.t_test(design[after].sum(axis=0)), result.intervention
    error = np.sqrt(would.sd.item() ** 2 + known.scale * np.sum(errors[after] ** 2))
    assert found["total"] == pytest.approx(y[after].sum() - would.effect[0], abs=0.02 * error)
    assert found["total_high"] - found["total"] == pytest.approx(1.984 * error, rel=0.05)
    assert found["mean"] == pytest.approx(found["total"] / 30)
    assert found["percent"] == pytest.approx(100 * found["total"] / would.effect[0], rel=1e-3)
    assert (result.points["gap"].sum(), found["until"]) == (pytest.approx(found["total"]), 129)


@pytest.mark.parametrize(
    ("effect", "said"),
    [
        (lambda t: -8 + 0 * t, "It fell"),
        (lambda t: 20 * (t < 15), "The gap closed after x = 114"),
        (lambda t: 60 * (t < 3), "The gap closed after x = 102"),
        (lambda t: -12 * np.minimum((t + 1) / 10, 1), "The effect is clear"),
        (lambda t: -12 * (t >= 4), "The effect is clear"),
    ],
)
@pytest.mark.parametrize("log", [False, True])
def test_the_total_is_right_whatever_the_shape(effect, said, log):
    gap = np.where(T >= 100, effect(T - 100), 0)
    result = tt.fit(100 + gap + NOISE[1], x=T, intervention=100, log=log)
    assert holds(result.intervention, gap.sum())
    assert result.intervention["total"] == pytest.approx(gap.sum(), rel=0.15)
    assert said in result.finding
    assert ("at once" in result.finding) == (said == "It fell")


def test_nothing_after_the_date_shapes_the_counterfactual():
    y = 100 + np.cumsum(NOISE[2]) + 5 * np.sin(T * np.pi / 6)
    one, other = (
        tt.fit(y + (T >= 100) * more, x=T, intervention=100, period=12).points[100:]
        for more in (0, 30 * NOISE[3] + T)
    )
    pd.testing.assert_frame_equal(*(p.filter(like="counterfactual") for p in (one, other)))


@pytest.mark.parametrize("how", [{}, {"log": True}, {"counts": True}])
def test_the_verdict_and_the_interval_agree(how):
    base, verdicts = np.random.default_rng(0).poisson(30, 60), set()
    for more in range(-8, 9, 2):
        found = tt.fit(base + more * (T[:60] >= 45), x=T[:60], intervention=45, **how).intervention
        assert (found["p_value"] < 0.05) != holds(found, 0)
        verdicts.add(holds(found, 0))
    assert verdicts == {True, False}


@pytest.mark.parametrize("counts", [False, True])
def test_a_launch_from_zero_has_a_total_and_no_percent(counts):
    y = np.random.default_rng(0).poisson(20, 60) * (T[:60] >= 40)
    result = tt.fit(y, x=T[:60], intervention=40, counts=counts)
    found = result.intervention
    assert 0.9 * y.sum() < found["total_low"] <= found["total_high"] <= y.sum()
    assert found["percent"] is None
    assert "%" not in result.finding


def test_an_end_before_the_date_is_refused():
    with pytest.raises(tt.InputError, match=r"before the intervention.*from 100 to 149.*until="):
        tt.fit(NOISE[0], x=T, intervention=100, until=99)


def test_a_pool_leaves_out_members_that_come_or_go():
    table = long_table(A=100 + NOISE[0], B=50 + NOISE[1], C=70 + NOISE[2], D=400 + NOISE[3, :100])
    how = {"where": {"shop": "A"}, "control": "shop=*"}
    result = tt.fit(table, intervention=100, **how)
    np.testing.assert_allclose(result.points["control_value"], 60 + NOISE[1:3].mean(axis=0))
    assert holds(result.intervention, 0)
    assert '1 group of 3 left out, for lack of a value at some x: "D"' in result.warnings[0]
    assert not tt.fit(table, to=99, **how).warnings


def test_synthetic_weights_are_found_whatever_the_controls_units():
    walks = 100 + np.cumsum(NOISE[4:7], axis=1)
    y = 20 + 3 * walks[0] + 0.5 * walks[1] + 0.3 * NOISE[7] + 5 * (T >= 100)
    frame = pd.DataFrame({"y": y, "a": walks[0], "b": 1000 * walks[1], "c": walks[2]})
    how = {"synthetic": True, "intervention": 101}
    result = tt.fit(frame, y="y", x="Row number", control=["a", "b", "c"], **how)
    found = result.intervention
    assert [found["weights"][k] for k in "ab"] == pytest.approx([3, 0.0005], rel=0.1)
    assert 0 <= found["weights"]["c"] < 0.05
    assert (holds(found, 5, "mean"), found["rank"], result.warnings) == (True, None, [])
    beside = tt.fit(frame["y"], x=T + 1, control=frame[["a", "b", "c"]], **how)
    assert beside.intervention["total"] == pytest.approx(found["total"])
    assert "Abadie" in result.methods


def test_among_many_controls_the_effect_gets_a_rank():
    common = np.cumsum(NOISE[8])
    shops = {f"S{k}": 50 + k + common + NOISE[10 + k] for k in range(12)}
    how = {"where": {"shop": "A"}, "control": "shop=*", "synthetic": True, "intervention": 120}
    result = tt.fit(long_table(A=60 + common + NOISE[9] + 6 * (T >= 120), **shops), **how)
    assert (result.intervention["rank"], len(result.intervention["weights"])) == (1, 12)
    assert any("ranks 1 of 13" in note for note in result.notes)
    unrelated = tt.fit(long_table(A=60 + NOISE[9], **shops), **how)
    assert "weighted controls explain only" in unrelated.warnings[0]


def test_several_controls_need_weights_and_those_need_values():
    frame = pd.DataFrame({"t": T, "y": T, "a": 2 * T, "b": T % 7})
    with pytest.raises(tt.InputError, match=r"2 controls.*synthetic=True"):
        tt.fit(frame, y="y", control=["a", "b"], intervention=100)
    with pytest.raises(tt.InputError, match=r"not on counts.*leave out counts="):
        tt.fit(frame, y="y", control="a", intervention=100, synthetic=True, counts=True)
    assert Settings.from_link("control=a&control=b").control == ("b",)


@pytest.mark.parametrize(
    ("per_year", "first", "last", "samples"),
    [
        (12, "Sep 1977", "March 1978", (32, 38)),
        (4, "1980 Q2", "1981 Q1", (21, 24)),
        (365, "1975-02-01", "1975-02-10", (31, 40)),
    ],
)
def test_on_decimal_years_dates_are_typed_as_they_are_written(per_year, first, last, samples):
    x = pd.Index(np.round(1975 + T / per_year, 3 if per_year < 100 else 5), name="year")
    found = tt.fit(pd.Series(NOISE[0], x), intervention=first, until=last).intervention
    assert (found["x"], found["until"]) == tuple(x[list(samples)])


@pytest.mark.parametrize("y", [0.0 * T, 5.0 + 0 * T, 5.0 + T])
def test_exact_data_that_goes_on_unchanged_shows_no_rounding_error(y):
    assert tt.fit(y, intervention=100).finding.startswith("It followed the projection exactly")


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("unit", [1e-140, 1e140])
def test_the_unit_of_y_does_not_matter(unit, log):
    y = 100 + NOISE[0] + 3 * (T >= 100)
    own, scaled = (tt.fit(v, intervention=101, log=log).intervention for v in (y, unit * y))
    assert scaled["total_low"] / unit == pytest.approx(own["total_low"], rel=1e-5)
