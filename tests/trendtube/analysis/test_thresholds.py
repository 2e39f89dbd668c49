"""Thresholds as a user meets them: when they apply, what is said, and where they appear."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import trendtube as tt
from trendtube.analysis.result import Result
from trendtube.errors import InputError
from trendtube.reports import export
from trendtube.series.settings import Settings

DOSES = np.array([0, 10, 25, 40, 60, 80, 100.0])


def trial(trend=lambda x: 5 + 0.5 * np.minimum(x, 47), doses=DOSES, repeats=4, noise=1.0, seed=0):
    x = np.repeat(doses, repeats)
    y = trend(x) + np.random.default_rng(seed).normal(0, noise, len(x))
    return pd.DataFrame({"dose": x, "growth": y})


def fit(data, **options):
    return tt.fit(data, x=data.columns[0], y=data.columns[1], **options)


def test_a_corner_lies_between_doses_in_every_output():
    result = fit(trial(), flat="last")
    [change], segments = result.to_dict()["change_points"], result.segments
    assert 40 < change["x_low"] < change["x"] < change["x_high"] < 60
    assert change["index"] == np.abs(DOSES - change["x"]).argmin()
    assert change["x"] == result.changes.x[0] == segments.end[0] == segments.start[1]
    assert segments.loc[1, ["slope", "slope_low", "slope_high"]].tolist() == [0, 0, 0]
    assert segments.slope[0] == pytest.approx(0.5, abs=0.05)
    where = f"{change['x']:.1f} ({change['x_low']:.1f} to {change['x_high']:.1f})"
    assert result.finding.startswith("Growth rises by")
    assert f"of dose up to {where}, then stays at 2" in result.finding
    assert "Hudson, D. J." in result.methods
    assert "28 rows" in result.methods
    assert result.warnings == []


def test_the_fields_and_columns_are_those_of_any_best_fit():
    ours, theirs = fit(trial()), fit(trial(), corners="samples")
    assert list(ours.to_dict()) == list(theirs.to_dict())
    assert list(ours.to_dict()["noise"]) == list(theirs.to_dict()["noise"])
    assert list(ours.points) == list(theirs.points)
    assert ours.points.change_probability.sum() == pytest.approx(1)
    assert theirs.changes.x.isin(DOSES).all()


@pytest.mark.parametrize("name", ["day", "Time (s)", "t", "days since sowing", "year", "epoch"])
def test_a_time_keeps_its_corners_on_samples_unless_asked(name):
    data = trial().rename(columns={"dose": name})
    assert "Corners: anywhere" not in repr(fit(data))
    assert fit(data, flat="last").changes.x.isin(DOSES).all()
    assert 40 < fit(data, corners="anywhere").changes.x[0] < 60


def test_a_record_under_any_name_keeps_the_best_fit_of_a_series():
    random = np.random.default_rng(0)
    gapped = np.delete(np.arange(100.0), [7, 8, 50])
    uneven = np.sort(random.uniform(0, 100, 300))
    for x, y in ((gapped, random.normal(size=97)), (uneven, random.normal(size=300).cumsum())):
        assert "Corners: anywhere" not in repr(fit(pd.DataFrame({"x": x, "y": y})))
    assert "too sure" in fit(pd.DataFrame({"x": x, "y": y}), corners="anywhere").warnings[0]


def test_a_projection_keeps_the_best_fit_of_a_series_unless_a_shape_is_asked_for():
    assert len(fit(trial(), ahead=2).projection) == 2
    result = fit(trial(), ahead=2, flat="last", noise="ar1")
    assert result.projection is None
    assert sum("has no effect" in note for note in result.notes) == 2
    assert any("“Flat side” has no effect" in n for n in fit(trial(), flat="last", order=2).notes)


def test_dates_may_level_off_between_samples():
    data = trial(repeats=1, noise=0)
    data["dose"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(data.dose, "D")
    result = fit(data.assign(growth=np.minimum(DOSES, 47.5)), flat="last", corners="anywhere")
    assert result.changes.x[0] == pd.Timestamp("2020-02-17")
    assert result.to_dict()["change_points"][0]["x"] == "2020-02-17"


def test_a_given_corner_stays_where_it_is_or_is_said_to_move():
    result = fit(trial(), at=47.3)
    assert (result.changes.x[0], result.warnings) == (47.3, [])
    assert "up to 47.3, then" in result.finding
    assert "moved 47.3 to 40" in fit(trial(), at=47.3, corners="samples").warnings[0]
    assert "moved" not in str(fit(trial(), at=40, corners="samples").warnings)


def test_an_s_gets_two_corners_and_a_line_none():
    rise = trial(lambda x: np.clip(x, 33, 64), np.linspace(0, 100, 11))
    for options in ({}, {"flat": "both"}, {"direction": "rising"}):
        assert fit(rise, **options).changes.x.tolist() == pytest.approx([33, 64], abs=2.5)
    assert "throughout. There is no clear corner" in fit(trial(lambda x: x)).finding


def test_weights_a_log_scale_and_counts():
    data = trial(noise=0.01).assign(se=0.01)
    data.loc[9, ["growth", "se"]] = 100, 1000
    assert fit(data, se="se").changes.x[0] == pytest.approx(47, abs=0.1)
    rows = trial(lambda x: 0.05 * np.minimum(x, 47), noise=0.3)
    logged = fit(rows.assign(growth=np.exp(rows.growth)), log=True, flat="last")
    assert logged.changes.x[0] == pytest.approx(fit(rows, flat="last").changes.x[0])
    cases = np.random.default_rng(0).poisson(200 * np.exp(0.05 * np.maximum(DOSES - 47, 0)))
    found = fit(pd.DataFrame({"dose": DOSES, "cases": cases}), counts=True, flat="first").changes
    assert found.x[0] == pytest.approx(47, abs=5)


@pytest.mark.parametrize(
    ("trend", "options", "said"),
    [
        (lambda x: -np.abs(x - 60), {"flat": "last"}, "contradicts a trend that is flat"),
        (lambda x: -np.abs(x - 60), {"direction": "rising"}, "never falling"),
        (lambda x: x, {"direction": "falling"}, "never rising"),
        (lambda x: x**2 / 50, {"flat": "last"}, "does not level off within the data"),
        (lambda x: x**2 / 50, {"changes": 1}, "The response may curve"),
    ],
)
def test_a_shape_that_does_not_suit_gets_a_warning(trend, options, said):
    assert said in fit(trial(trend), **options).warnings[0]


@pytest.mark.parametrize(
    ("doses", "repeats", "options", "said"),
    [
        (3, 4, {"flat": "both"}, '"dose" has 3 distinct values, .* needs 4'),
        (3, 1, {"flat": "last"}, "needs 4, or one fewer with replicates"),
        (5, 4, {"changes": 2}, "with 2 corners needs 6"),
        (7, 4, {"flat": "both", "changes": 1}, "Give 2 or more"),
        (7, 4, {"at": [41, 42, 43]}, "too few values of x between them"),
        (7, 4, {"at": 100}, "at an end of the data"),
        (7, 4, {"corners": "0:1 100:2"}, "Give one of auto, samples, anywhere"),
    ],
)
def test_what_cannot_be_fitted_says_what_is_needed(doses, repeats, options, said):
    with pytest.raises(InputError, match=said):
        fit(trial(doses=DOSES[:doses], repeats=repeats), **options)


def test_a_wild_row_is_named_and_kept():
    data = trial()
    data.loc[9, "growth"] = 170
    assert "The value 170 at dose = 25 lies far" in fit(data).warnings[0]
    assert fit(data, keep_outliers=True).warnings == []


def test_the_figure_has_every_row_within_the_range():
    [rows] = (
        t for t in fit(trial(), from_=10).figure().to_dict()["data"] if t.get("name") == "Data"
    )
    assert len(rows["y"]["bdata"]) == 4 * 24 * 4 // 3  # 24 rows of 4 bytes, in base 64.


def test_many_trials_each_get_their_corner():
    trials = [trial(lambda x, k=k: np.minimum(x, k)).assign(site=f"s{k}") for k in (33, 70)]
    many = tt.fit_each(pd.concat(trials), by="site", x="dose", y="growth", flat="last")
    assert many.summary.main_change.tolist() == pytest.approx([33, 70], abs=1.5)


def test_a_link_tells_the_two_meanings_of_corners_apart():
    link = "v=1&source=upload&flat=last&direction=rising&corners=anywhere"
    assert Settings.from_link(link).to_link() == link
    assert Settings.from_link("source=upload&corners=auto").to_link() == "v=1&source=upload"
    assert Settings.from_link(link).query_of("best")["corners"] == ["anywhere"]
    drawn = Settings.from_link("corners=0:1 50:4 100:2")
    assert (drawn.shape, drawn.placement) == (((0, 1), (0.5, 4), (1, 2)), "auto")


def test_the_example_is_reproduced_from_its_exported_points(workspace):
    settings = Settings.from_link("source=example&example=fertiliser&flat=last")
    result = Result(workspace.problem(settings), settings)
    flags = shlex.split(export.command_line(result, "fertiliser"))[3:]
    options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    again = tt.fit(pd.read_csv(io.StringIO("".join(export.points_csv(result)))), **options)
    assert again.to_dict()["change_points"] == export.summary(result)["change_points"]


def test_means_that_stray_from_the_lines_are_the_only_observations():
    dose, random = np.repeat(np.arange(9.0), 20), np.random.default_rng(0)
    batches = random.normal(size=9)
    y = dose + np.repeat(batches, 20) + 0.1 * random.normal(size=180)
    result = tt.fit(pd.DataFrame({"dose": dose, "y": y}), x="dose", y="y", changes=0)
    known = stats.linregress(dose[::20], y.reshape(9, 20).mean(axis=1))
    margin = result.segments["slope_high"][0] - result.segments["slope"][0]
    assert margin == pytest.approx(stats.t.ppf(0.975, 7) * known.stderr)
    assert "count only the means" in result.warnings[0]
