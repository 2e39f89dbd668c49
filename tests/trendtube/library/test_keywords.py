import inspect
import pydoc
import re
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
import pytest

import cli
import trendtube as tt
from trendtube.library.keywords import settings_from
from trendtube.series.settings import OPTIONS, PER

T = np.arange(96)
FRAME = pd.DataFrame(
    {
        "month": pd.date_range("2010-01-01", periods=96, freq="MS"),
        "sales": 50 + abs(T - 40) / 2 + np.random.default_rng(0).normal(0, 0.5, 96),
        "cost": 80 - abs(T - 40) + np.random.default_rng(1).normal(0, 0.5, 96),
    }
)


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ({"y": 3, "log": True, "changes": np.int64(2)}, "--y 3 --log --changes 2"),
        ({"noise": "ar1", "period": 12, "log": False}, "--noise ar1 --period 12"),
        ({"lam": 0, "even": True}, "--lam 0 --even"),
        ({"lam": 0.1 + 0.2, "method": "plain"}, "--lam 0.30000000000000004 --method plain"),
        ({"from_": 2011, "to": pd.Period("2016Q2")}, "--from 2011 --to 2016-06"),
        ({"from": np.datetime64("2011-02-01"), "to": None}, "--from 2011-02"),
        ({"at": ["2012-01", pd.Timestamp("2014-01-01")]}, "--at 2012-01,2014-01"),
        ({"order": 0, "keep_outliers": True}, "--order 0 --keep-outliers"),
        ({"lam": "cv", "method": "plain"}, "--lam cv --method plain"),
        ({"lam": "bic", "period": 12, "adjust": True}, "--lam bic --period 12 --adjust"),
        ({"with_": "cost"}, "--with cost"),
    ],
)
def test_keywords_mean_what_the_flags_mean(command, options, arguments):
    expected, _ = command(FRAME.to_csv(index=False), *arguments.split())
    assert tt.fit(FRAME, **options).to_dict() == expected


@pytest.mark.parametrize(("function", "name"), [(tt.read, "read"), (tt.fit, "fit")])
def test_every_flag_is_a_keyword_that_help_describes(capsys, function, name):
    with pytest.raises(SystemExit):
        cli.main([name, "--help"])
    flags = set(re.findall(r"--([a-z-]+)", capsys.readouterr().out))
    flags -= {"help", "by", "each-column", "format"}
    keywords = list(inspect.signature(function).parameters)[1:]
    assert {keyword.rstrip("_").replace("_", "-") for keyword in keywords} == flags
    assert all(f" {keyword}: " in pydoc.render_doc(function) for keyword in keywords)


def typed_keywords(function):
    [keywords] = get_args(get_type_hints(function, {}, {"Dashboard": object})["options"])
    return get_type_hints(keywords)


@pytest.mark.parametrize("function", [tt.read, tt.fit, tt.fit_each, tt.explore])
def test_every_setting_has_a_typed_keyword_and_no_other_has(function):
    taken = {option.keyword for option in OPTIONS if option.for_reading or function is not tt.read}
    assert typed_keywords(function).keys() == taken


@pytest.mark.parametrize("option", OPTIONS, ids=lambda option: option.keyword)
def test_a_keywords_type_has_the_choices_of_its_setting(option):
    kinds = get_args(typed_keywords(tt.fit)[option.keyword])
    literals = [v for kind in kinds if get_origin(kind) is Literal for v in get_args(kind)]
    assert (bool in kinds) == (not option.metavar)
    if "|" in option.metavar or option.name == "per":
        choices = PER if option.name == "per" else option.metavar.split("|")
        assert set(map(str, literals)) == set(choices)
    for value in literals:
        assert getattr(settings_from({option.keyword: value}), option.setting) == value


@pytest.mark.parametrize(
    ("data", "options", "said"),
    [
        (FRAME, {"lam": -1}, "0 or more. (see lam=)"),
        (FRAME, {"lam": "aic"}, "Give cv, bic, or a number"),
        (FRAME, {"lam": "cv", "with_": "cost"}, "several columns are slow. Give λ as a number."),
        ([1, 3, 2, 5], {"lam": "bic"}, "at least 6 points. Give λ as a number. (leave out lam=)"),
        (FRAME, {"y": "profit"}, '"sales", "cost". (see y=)'),
        (FRAME, {"to": "soon"}, "(see to=)"),
        (FRAME, {"log": "yes"}, "log cannot be 'yes'. Give True or False."),
        (FRAME, {"y": ["sales", "cost"]}, "y takes one value, not a list."),
        (FRAME, {"where": {"a": [1, 2]}}, "use fit_each"),
        (FRAME, {"changes": 1, "at": "2012"}, "changes and at exclude each other"),
        (FRAME, {"changes": 1, "method": "plain"}, '(method="best" or leave out changes=)'),
        ([1, 0, 2], {"log": True}, "(counts=True or leave out log=)"),
        (pd.concat([FRAME.assign(k=k) for k in "ab"]), {}, '(where={"k": "a"} or'),
        (
            pd.Series([1, 2, 4], ["01/02/2020", "01/03/2020", "01/04/2020"]),
            {},
            "(day_first=True or month_first=True)",
        ),
    ],
)
def test_errors_name_keywords(data, options, said):
    with pytest.raises(tt.InputError, match=re.escape(said)) as caught:
        tt.fit(data, **options)
    assert "--" not in str(caught.value)


def test_warnings_name_keywords_but_the_json_stays_the_commands():
    result = tt.fit(
        np.sin(np.pi * np.arange(240) / 6) + np.random.default_rng(0).normal(0, 0.1, 240)
    )
    assert result.warnings[-1] == result.to_dict()["warnings"][-1] + " (period=12)"


@pytest.mark.parametrize(
    ("function", "name", "said"),
    [
        (tt.fit, "lamda", "Did you mean 'lam'"),
        (tt.fit, "start", "Did you mean 'from_'"),
        (tt.fit, "by", "use fit_each"),
        (tt.read, "log", "Use sheet, table, cells, encoding, x, y"),
    ],
)
def test_an_unknown_keyword_is_a_type_error_that_helps(function, name, said):
    with pytest.raises(TypeError, match=said):
        function(FRAME, **{name: 1})
