"""A small file that asks for much work is refused by the limit's name, or stopped in time."""

import gzip
import io
import json
import tarfile
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import trendtube as tt
from solver.checkpoints import watched_by
from tests.trendtube.reading.test_archives import TABLE, zipped
from tests.trendtube.reading.test_workbooks import SHEETS, xlsx
from trendtube import limits
from trendtube.errors import InputError
from trendtube.reading.files import grid


def tar_gz(files):
    """None stands for a folder."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.type = tarfile.DIRTYPE if content is None else tarfile.REGTYPE
            member.size = len(content or b"")
            archive.addfile(member, io.BytesIO(content or b""))
    return out.getvalue()


def test_bytes_count_even_if_their_file_is_not_kept(points, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    hidden = {f"{k}.tar.gz": tar_gz({".cache": bytes(40_000)}) for k in range(3)}
    with pytest.raises(InputError, match=r"unpacks to more than .* the limit"):
        points(zipped({"a.csv": TABLE} | hidden))
    # A tar's bytes are not counted again as those of its files.
    assert points(tar_gz({"a.csv": TABLE + b"\n" * 80_000}))[1] == [1.5, 2, 4]


@pytest.mark.parametrize(
    "pack",
    [
        lambda count: zipped({"a.tgz": tar_gz(dict.fromkeys(map(str, range(count))))}),
        lambda count: zipped({f"{k}/": b"" for k in range(count)}),
    ],
)
def test_folders_count_as_entries(read, pack):
    with pytest.raises(InputError, match="more than 1,000 files and folders, the limit"):
        read(pack(1001))
    with pytest.raises(InputError, match="archive is empty"):
        read(pack(999))


def test_the_workbooks_of_an_archive_count_together(read, monkeypatch):
    book = xlsx(SHEETS)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**5)
    assert len(read(zipped({"a.xlsx": book}))) == 10
    with pytest.raises(InputError, match=r"sheets unpack to more than .* the limit"):
        read(zipped({f"{k}.xlsx": book for k in range(10)}))


@pytest.mark.parametrize("item", ['{"a":1},', "[1],", "1,", "{},", '{"a":1}\n'])
def test_json_is_counted_before_it_is_parsed(read, monkeypatch, item):
    monkeypatch.setattr(limits, "CELLS", 100_000)
    text = f"[{item * 100_000}1]" if item.endswith(",") else item * 100_000
    raw = text.encode()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more than 100,000 cells, the limit"):
            read(raw)
        assert tracemalloc.get_traced_memory()[1] < 3 * len(raw)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("depth", [14, 400, 100_000])
@pytest.mark.parametrize("wrapper", ["[]", ("[0,", "]"), ('{"a":', "}")])
def test_deep_json_is_refused_by_name(read, depth, wrapper):
    with pytest.raises(InputError, match="more than 12 levels deep, the limit"):
        read(wrapper[0] * depth + "[[1,2],[2,3],[3,5]]" + wrapper[1] * depth)


def test_a_deep_branch_does_not_hide_the_table_beside_it(points):
    deep = "[" * 400 + "]" * 400
    assert points(f'{{"junk": {deep}, "rows": [[[[1,2],[2,3],[3,5]]]]}}')[1] == [2, 3, 5]


@pytest.mark.parametrize(
    "content",
    [
        lambda: gzip.compress(b"") * 500,
        lambda: tar_gz(dict.fromkeys(map(str, range(500)))),
        lambda: "words only\n" * 200_000,
        lambda: "[" + "{}," * 200_000 + "broken",
        lambda: json.dumps({f"k{k}": {"a": {"b": 1}} for k in range(500)}),
    ],
)
def test_a_time_limit_can_stop_the_reader_early(read, content):
    """None of these holds a table, so only a checkpoint on the way can raise this error."""
    calls = iter(range(10))

    def out_of_time():
        if next(calls, None) is None:
            raise InputError("Out of time.")

    with watched_by(out_of_time), pytest.raises(InputError, match="Out of time"):
        read(content())


DAYS = pd.date_range("2000", periods=3000).strftime("%Y-%m-%d")
NOISE = np.random.default_rng(0).normal(size=(2, 3000)).round(3)
ONE_SERIES = pd.DataFrame({"date": DAYS, "v": NOISE[0], "w": NOISE[1], "unit": "kg"})
WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "records": lambda frame: frame.to_json(orient="records"),
    "indented": lambda frame: frame.to_json(orient="records", indent=1),
    "lines": lambda frame: frame.to_json(orient="records", lines=True),
    "rows": lambda frame: frame.to_json(orient="split", index=False),
    "arrays": lambda frame: json.dumps(frame.to_dict("list")),
    "nested": lambda frame: json.dumps([{"at": row} for row in frame.to_dict("records")]),
    "parquet": lambda frame: frame.to_parquet(),
}


@pytest.fixture
def unparsed(monkeypatch):
    """Only an excerpt of a table of 3,000 rows gets as far as cells."""
    whole = grid.Grid

    def excerpt(cells, starts, *rest, **named):
        assert len(starts) < 2500
        return whole(cells, starts, *rest, **named)

    monkeypatch.setattr(grid, "Grid", excerpt)


@pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
@pytest.mark.parametrize("width", [2, 4])
def test_too_long_a_series_is_refused_before_it_is_parsed(
    read, monkeypatch, unparsed, write, width
):
    monkeypatch.setattr(limits, "POINTS", 2999)
    with pytest.raises(limits.TooManyPoints, match="more than 2,999 points, the limit"):
        read(write(ONE_SERIES.iloc[:, :width]))


@pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
def test_the_limit_on_points_is_exact_whatever_else_repeats(read, monkeypatch, write, request):
    t = np.arange(3000)
    content = write(pd.DataFrame({"t": t, "v": t % 7, "w": t % 13, "unit": "kg"}))
    monkeypatch.setattr(limits, "POINTS", 3000)
    assert len(read(content)) == 3000
    monkeypatch.setattr(limits, "POINTS", 2999)
    assert len(read(content, x="w", y="v")) == 13
    request.getfixturevalue("unparsed")
    with pytest.raises(InputError, match="more than 2,999 points, the limit"):
        read(content)


@pytest.mark.parametrize(
    "frame",
    [
        ONE_SERIES.assign(v=ONE_SERIES["v"].mask(NOISE[1] > 2)),
        ONE_SERIES.sample(frac=1, random_state=0),
        ONE_SERIES[::-1].assign(unit=["kg", "lb", "st"] * 1000),
        ONE_SERIES.assign(date=[*DAYS[:1500].repeat(2)[:100], *DAYS[100:]]),
    ],
    ids=["gaps", "shuffled", "newest first", "a few repeats"],
)
def test_an_untidy_series_that_is_too_long_is_not_parsed(read, monkeypatch, unparsed, frame):
    monkeypatch.setattr(limits, "POINTS", 2800)
    with pytest.raises(InputError, match="more than 2,800 points, the limit"):
        read(frame.to_csv(index=False))


@pytest.mark.parametrize("item", ['{"t":1,"v":2},', "[1, 2],", "1,", '{"a":1}\n'])
def test_a_long_list_without_dates_is_refused_for_good(read, monkeypatch, unparsed, item):
    monkeypatch.setattr(limits, "POINTS", 2999)
    with pytest.raises(InputError, match="more than 2,999 points, the limit") as refusal:
        read(f"[{(item * 3000)[:-1]}]" if item.endswith(",") else item * 3000)
    assert not refusal.value.remedies
    assert not refusal.value.usable


def test_records_of_several_lines_count_as_one_point_each(read, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 3000)
    assert len(read("".join(f"Date: {day}\nRain: {k % 9}\n" for k, day in enumerate(DAYS)))) == 3000


def test_groups_one_after_another_are_asked_about(read, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 2000)
    frame = ONE_SERIES.assign(date=[*DAYS[:1500]] * 2, unit=np.repeat(["kg", "lb"], 1500))
    with pytest.raises(InputError, match="2 series, told apart by"):
        read(frame.to_csv(index=False))


def test_groups_that_take_turns_can_be_fitted_or_picked(uploaded, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "POINTS", 100)
    path = tmp_path / "turns.csv"
    pd.DataFrame({"t": range(150), "v": NOISE[0, :150], "at": [*"ab"] * 75}).to_csv(
        path, index=False
    )
    assert list(tt.fit_each(path, by="at")) == ["a", "b"]
    assert len(uploaded(path.read_text(), where=("at=b",)).problem.series) == 75


@pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
def test_more_rows_than_points_may_be_gathered_averaged_or_in_groups(read, monkeypatch, write):
    monkeypatch.setattr(limits, "POINTS", 2999)
    assert len(read(write(ONE_SERIES), every="year", y="v")) == 8
    assert len(read(write(ONE_SERIES.assign(date=DAYS[:300].repeat(10), w=0)), y="v")) == 300
    for units in (["kg", "lb"] * 1500, ["kg"] * 2000 + ["lb"] * 150 + ["kg"] * 850):
        pounds = read(write(ONE_SERIES.assign(unit=units)), where=("unit=lb",), y="v")
        assert len(pounds) == units.count("lb")


def test_an_upload_that_can_be_gathered_is_kept(uploaded, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 2999)
    text = ONE_SERIES.to_csv(index=False)
    with pytest.raises(limits.TooManyPoints) as refusal:
        uploaded(text)
    remedy = refusal.value.remedies[0]
    assert len(uploaded(text, **{remedy.setting: remedy.value}).problem.series) == 98


def test_two_tables_that_are_too_long_only_together(read, monkeypatch):
    monkeypatch.setattr(limits, "POINTS", 3000)
    first, second = ("".join(f"{t + k},{t % 7}\n" for t in range(2000)) for k in (0, 2000))
    assert len(read(f"t,v\n{first}\nt,w\n{second}")) == 2000
