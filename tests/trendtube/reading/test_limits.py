"""A small file that asks for much work is refused by the limit's name, or stopped in time."""

import gzip
import io
import json
import tarfile
import tracemalloc

import numpy as np
import pandas as pd
import pytest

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
    """Whatever gets as far as cells fails."""
    monkeypatch.setattr(grid, "Grid", None)


@pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
@pytest.mark.parametrize("width", [2, 4])
def test_too_long_a_series_is_refused_before_it_is_parsed(
    read, monkeypatch, unparsed, write, width
):
    monkeypatch.setattr(limits, "POINTS", 2999)
    with pytest.raises(limits.NeedsGathering, match="more than 2,999 points, the limit"):
        read(write(ONE_SERIES.iloc[:, :width]))


@pytest.mark.parametrize("write", WRITERS.values(), ids=list(WRITERS))
def test_values_that_repeat_are_not_taken_for_an_x_that_does(read, monkeypatch, unparsed, write):
    monkeypatch.setattr(limits, "POINTS", 2999)
    for size in range(3000, 3100, 10):  # The samples then start at different fields.
        with pytest.raises(InputError, match="more than 2,999 points, the limit"):
            read(write(pd.DataFrame({"t": range(size), "v": np.arange(size) % 7, "u": 1})))


@pytest.mark.parametrize("item", ['{"t":1,"v":2},', "[1, 2],", "1,", '{"a":1}\n'])
def test_a_long_list_without_dates_is_refused_for_good(read, monkeypatch, item):
    monkeypatch.setattr(limits, "POINTS", 100)
    with pytest.raises(InputError, match="more than 100 points, the limit") as refusal:
        read("[" * item.endswith(",") + item * 102 + "broken")
    assert not refusal.value.remedies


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
    with pytest.raises(limits.NeedsGathering) as refusal:
        uploaded(text)
    remedy = refusal.value.remedies[0]
    assert len(uploaded(text, **{remedy.setting: remedy.value}).problem.series) == 98
