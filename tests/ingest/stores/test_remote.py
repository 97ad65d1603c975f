"""Stores behind a loopback server: which chunks are asked for, faults, and keys."""

import logging
import threading

import pytest

from ingest.cds.settings import Era5Settings
from ingest.config import load_fleet
from ingest.errors import ConfigError
from ingest.fetching import missing, preview
from ingest.stores import copying, grids
from ingest.stores.access import authorization, web_address
from tests.ingest.cds.tracks import NOW, needs
from tests.ingest.stores.server import BASIC, PASSWORD, WAVES, save_maps, save_tiles, serve_stores
from tests.ingest.stores.test_copying import assert_true_to_the_fields, atlantic, night

SHORT = needs("2020-03-01T02", 2, (41.1, 41.9), (-29.9, -29.1))


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root, data = tmp_path_factory.mktemp("web"), atlantic()
    save_tiles(data, root / "tiles")
    save_tiles(data, root / "shards", shards=(48, 16, 16), consolidated=False)
    save_tiles(data.assign(wmb=data.wmb[0].drop_vars("valid_time")), root / "static", (24, 8, 8))
    save_maps(atlantic(hours=6, step=0.25), root / "maps")
    return root


@pytest.fixture
def web(root):
    with serve_stores(root) as server:
        yield server


@pytest.mark.parametrize(
    ("store", "track", "chunks"),
    [("tiles", SHORT, ["c/0/0/1"]), ("maps", SHORT, ["2.0.0", "3.0.0", "4.0.0"])],
)
def test_only_the_chunks_under_the_track_are_read_as_the_dry_run_says(
    tmp_path, web, cds, store, track, chunks
):
    era5 = Era5Settings(zarr=f"{web.url}/{store}")
    lines = preview(missing(track, [], era5, NOW), tmp_path, era5).lines
    assert lines[0].startswith(f"Zarr store {web.url}/{store}: {11 * len(chunks)} requests, about")
    assert (lines[-1], web.chunks) == ("CDS: no requests", [])
    assert night(tmp_path, era5.zarr, track).failures == []
    assert sorted(path.split("/", 3)[3] for path, _ in web.chunks) == sorted(chunks * len(WAVES))
    assert_true_to_the_fields(tmp_path, track)
    web.keys.clear()
    assert night(tmp_path, era5.zarr, track).files == web.keys == cds.calls == []


@pytest.mark.parametrize("store", ["tiles", "shards", "static"])
def test_passing_faults_cost_nothing_and_no_chunk_comes_twice(tmp_path, web, cds, store):
    web.faults = ["429", "cut", None, None, "503", None, "cut", "429"]
    fetched = night(tmp_path, f"{web.url}/{store}/", parallel_chunks=4, retries=6)
    assert (fetched.failures, web.faults, cds.calls) == ([], [], [])
    assert len(web.chunks) == len(set(web.chunks))
    assert_true_to_the_fields(tmp_path)


def test_chunks_come_several_at_a_time_but_no_more_than_is_set(tmp_path, web):
    web.hold_s = 0.1
    night(tmp_path, f"{web.url}/tiles", SHORT, parallel_chunks=3)
    assert web.most_at_once == 3


def test_blocks_are_read_ahead_only_as_far_as_memory_allows(tmp_path, web, monkeypatch):
    read_when_written, write = [], copying._write

    def slowly(*arguments):
        threading.Event().wait(0.1)
        read_when_written.append(len(web.chunks))
        return write(*arguments)

    monkeypatch.setattr(copying, "MEMORY_BYTES", 1)
    monkeypatch.setattr(copying, "_write", slowly)
    night(tmp_path, f"{web.url}/tiles")
    assert read_when_written == [11, 22, 33, 44]


@pytest.mark.parametrize(
    ("fault", "retry_after", "words"),
    [("429", "0", "HTTP 429, after 3"), ("429", "86400", "after 1 try"), ("cut", "0", "cut short")],
)
def test_a_lasting_fault_is_told_once_and_the_cds_steps_in(
    tmp_path, web, fault, retry_after, words
):
    web.faults, web.retry_after = [fault] * 999, retry_after
    [failure] = night(tmp_path, f"{web.url}/tiles").failures
    assert words in failure
    assert_true_to_the_fields(tmp_path)


@pytest.mark.parametrize("place", ["{url}/nothing", "nothing", "."])
def test_a_wrong_address_is_told(tmp_path, web, place):
    [failure] = night(tmp_path, place.format(url=web.url), SHORT).failures
    assert ("no folder" if place == "nothing" else "no Zarr store can be read") in failure


def test_a_missing_extra_is_named(tmp_path, web, monkeypatch):
    monkeypatch.setattr(grids, "find_spec", lambda _: None)
    assert "rawaves[zarr]" in night(tmp_path, f"{web.url}/tiles", SHORT).failures[0]


@pytest.mark.parametrize("way", ["password", "token", "netrc", "wrong"])
def test_a_key_is_sent_and_never_logged_shown_or_stored(
    tmp_path, web, monkeypatch, caplog, capfd, way
):
    caplog.set_level(logging.DEBUG)
    if way == "token":
        monkeypatch.setenv("RAWAVES_ZARR_TOKEN", PASSWORD)
    if way == "netrc":
        monkeypatch.delenv("RAWAVES_ZARR_KEY")
        (tmp_path / "netrc").write_text(f"machine 127.0.0.1\n  password {PASSWORD}\n")
        monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    web.accepts = {"token": f"Bearer {PASSWORD}", "wrong": "another"}.get(way, BASIC)
    web.faults = ["cut", "429"]
    (folder := tmp_path / "fleet").mkdir()
    fetched = night(folder, f"{web.url}/tiles", SHORT)
    assert ["RAWAVES_ZARR_KEY" in line for line in fetched.failures] == [True] * (way == "wrong")
    told = (caplog.text + repr(fetched) + "".join(capfd.readouterr())).encode()
    told += b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert PASSWORD.encode() not in told
    assert BASIC.encode()[6:] not in told


def test_a_key_reaches_neither_a_redirects_server_nor_the_next_stores(
    tmp_path, root, web, monkeypatch
):
    with serve_stores(root) as other:
        other.accepts = None
        assert authorization(f"{other.url}/a", [f"{web.url}/b", f"{other.url}/a"]) is None
        (tmp_path / "netrc").write_text(f"default login edh password {PASSWORD}\n")
        monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
        web.moved_to = other.url
        assert night(tmp_path, f"{web.url}/tiles", SHORT).failures == []
    assert (set(web.keys), set(other.keys), len(other.chunks)) == ({BASIC}, {None}, 11)


def test_a_google_bucket_is_read_anonymously_over_https():
    assert web_address("gs://bucket/a.zarr/") == "https://storage.googleapis.com/bucket/a.zarr"
    assert authorization("gs://bucket/a.zarr", ["gs://bucket/a.zarr"]) is None


@pytest.mark.parametrize(
    "value",
    ['"http://u:SECRET@127.0.0.1/a"', '["a", "http://127.0.0.1/a?k=SECRET"]', '"s3://SECRET"', "3"],
)
def test_a_key_in_fleet_toml_is_refused_without_being_repeated(tmp_path, value):
    (tmp_path / "fleet.toml").write_text(f"[era5]\nzarr = {value}\n")
    with pytest.raises(ConfigError, match=r"era5\.zarr: must") as refusal:
        load_fleet(tmp_path)
    assert "SECRET" not in str(refusal.value)
