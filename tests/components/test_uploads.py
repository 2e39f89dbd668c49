import io
import json
import os
import time

import pytest

from components.uploads import UploadStore
from components.workspace import Workspace
from trendtube import limits
from trendtube.errors import InputError
from trendtube.series.settings import Settings

TABLE = b"x,y\n1,1\n2,4\n3,9\n"


@pytest.fixture
def store(tmp_path):
    return UploadStore(tmp_path, days=2, quota_bytes=25_000)


def save(store, content=TABLE, name="a.csv"):
    return store.save(io.BytesIO(content), name, len(content))


def age(path, days):
    os.utime(path, (time.time() - days * 86_400,) * 2)


def test_a_file_comes_back_unchanged_under_a_harmless_name(store):
    upload, token = save(store, name="..\\../etc/a\nb.csv")
    assert (store.open(upload.id).path.read_bytes(), upload.name) == (TABLE, "ab.csv")
    assert token not in (store.folder / upload.id / "meta.json").read_text()


@pytest.mark.parametrize("upload_id", ["", "..", "../" + "0" * 29, "0" * 32 + "\n", "A" * 32])
def test_only_an_id_names_an_upload(store, upload_id):
    with pytest.raises(InputError, match="does not name an upload"):
        store.open(upload_id)


def test_use_renews_an_upload_and_disuse_ends_it(store):
    used, idle = (save(store)[0] for _ in range(2))
    age(used.path.parent, 1.9)
    age(idle.path.parent, 2.1)
    store.open(used.id)
    assert time.time() - used.path.parent.stat().st_mtime < 86_400
    with pytest.raises(InputError, match=r"expired.* kept for 2 days"):
        store.open(idle.id)
    assert list(store.folder.iterdir()) == [used.path.parent]


def test_a_sweep_takes_the_expired_and_the_abandoned_and_nothing_else(store):
    expired = save(store)[0].path.parent
    abandoned, arriving, foreign = (store.folder / n for n in ("partial-a", "partial-b", "thesis"))
    for folder in (abandoned, arriving, foreign):
        folder.mkdir()
    for folder in (expired, abandoned, foreign):
        age(folder, 3)
    store.remove_expired()
    assert set(store.folder.iterdir()) == {arriving, foreign}


@pytest.mark.parametrize("announced", [10_000, None])
def test_a_full_store_refuses_and_keeps_what_it_has(store, announced):
    (first, token), (second, _) = (save(store, bytes(10_000)) for _ in range(2))
    with pytest.raises(InputError, match=r"space for uploads \(0.025 MB\) is full"):
        store.save(io.BytesIO(bytes(10_000)), "c.csv", announced)
    assert {path.name for path in store.folder.iterdir()} == {first.id, second.id}
    store.delete(first.id, token)
    assert save(store, bytes(10_000))[0].path.stat().st_size == 10_000


def test_a_file_cut_short_or_too_large_leaves_nothing(store, monkeypatch):
    with pytest.raises(InputError, match="cut short"):
        store.save(io.BytesIO(TABLE), "a.csv", len(TABLE) + 1)
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="the limit"):
        store.save(io.BytesIO(TABLE), "a.csv")
    assert list(store.folder.iterdir()) == []


def test_a_folder_that_cannot_be_written_is_reported(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="could not store the file"):
        save(UploadStore(tmp_path / "taken", 1, 10**6))


def test_only_the_token_deletes(store):
    upload, token = save(store)
    with pytest.raises(InputError, match="Only the browser that uploaded"):
        store.delete(upload.id, save(store)[1])
    store.delete(upload.id, token)
    assert not upload.path.parent.exists()


def test_a_later_format_is_refused_and_left_alone(store):
    upload, _ = save(store)
    upload.path.with_name("meta.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="newer Trendtube"):
        store.open(upload.id)
    assert upload.path.exists()


def test_a_file_with_no_table_is_not_kept(workspace):
    with pytest.raises(InputError, match=r'"a\.txt" was not opened'):
        workspace.accept(io.BytesIO(b"just words"), "a.txt", None)
    assert list(workspace.store.folder.iterdir()) == []


def test_a_file_that_breaks_the_reader_is_not_kept(workspace, monkeypatch):
    monkeypatch.setattr(limits, "checkpoint", lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        workspace.accept(io.BytesIO(TABLE), "a.csv", None)
    assert list(workspace.store.folder.iterdir()) == []


def test_a_deletion_by_one_worker_holds_for_another(config):
    one, other = Workspace(config), Workspace(config)
    upload, token = one.accept(io.BytesIO(TABLE), "a.csv", None)
    settings = Settings(source="upload", upload=upload)
    assert other.problem(settings).series.y.tolist() == [1, 4, 9]
    one.delete(upload, token)
    with pytest.raises(InputError, match="was deleted"):
        other.problem(settings)
