import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from trendtube import limits
from trendtube.errors import InputError

TABLE = b"Year,Flow\n2001,1.5\n2002,2\n2003,4\n"
OTHER = b"Year,Level\n2001,7\n2002,8\n2003,6\n"


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def tarred(content):
    out, member = io.BytesIO(), tarfile.TarInfo("./data.csv")
    member.size = len(content)
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return out.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "tar.gz": tarred,
    "zip": lambda raw: zipped({"d/": b"", "d/a.csv": raw, "__MACOSX/d/._a.csv": b"\0\5"}),
    "gzip in zip": lambda raw: zipped({"a.csv.gz": gzip.compress(raw)}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_a_packed_table(points, monkeypatch, kind):
    pack = PACKERS[kind]
    assert points(pack(TABLE)) == ([2001, 2002, 2003], [1.5, 2, 4])
    with pytest.raises(InputError, match="damaged"):
        points(pack(TABLE)[:30])
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to more than"):
        points(pack(TABLE * 10**4))


def test_the_limit_holds_for_all_files_together(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(zipped({f"{k}.csv": TABLE * 1000 for k in range(5)}))


def test_archives_within_archives_come_to_an_end(read):
    with pytest.raises(InputError, match="archives within archives"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(TABLE)))))


def test_of_several_files_one_is_chosen_as_a_sheet_is(read):
    places = "Name,Height,Area\n" + "".join(f"P{k},{7 * k % 11},{k % 3}\n" for k in range(20))
    files = {"a.pdf": b"%PDF", "README": b"Made in 2020", "places.csv": places}
    archive = zipped(files | {"d/flow.csv": TABLE, "d/level.csv": OTHER})
    assert (read(archive).name, read(archive).notes) == ("Flow", ())
    for choice in (
        {"sheet": "d/level.csv"},
        {"sheet": "Level.csv"},
        {"sheet": "5"},
        {"y": "level"},
    ):
        assert read(archive, **choice).name == "Level"
    with pytest.raises(InputError, match=r'no file "x". Pick one of "a.pdf", "README"'):
        read(archive, sheet="x")


def test_a_faulty_file_is_not_passed_over_in_silence(read):
    faulty = TABLE.replace(b"1.5", b'"1.5')
    (note,) = read(zipped({"flow.csv": faulty, "level.csv": OTHER})).notes
    assert note.warning
    assert note.text.startswith('"flow.csv" could not be read. Row 2')
    with pytest.raises(InputError, match=r'no table of numbers in "b.txt", "a.pdf"'):
        read(zipped({"a.pdf": b"%PDF", "b.txt": b"words"}))


def test_the_data_comes_before_smaller_tables_that_describe_it(read):
    moves = "From,Height\n" + "".join(f"{1950 + k}-01-01,{k % 4}\n" for k in range(9))
    data = "Day,Rain\n" + "".join(f"2020-01-{k},{k % 7}\n" for k in range(10, 30))
    archive = zipped({"moves.csv": moves, "product.csv": data})
    assert (read(archive).name, read(archive, sheet="moves").name) == ("Rain", "Height")
