"""A simulated fleet's history from Zarr stores behind a loopback server."""

import signal
import subprocess
import sys
import time

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from pipelines.cli.main import main
from tests.ingest.cds.server import serve
from tests.ingest.stores.server import (
    AIR,
    PASSWORD,
    WAVES,
    fields,
    save_maps,
    save_tiles,
    serve_stores,
)
from tests.pipelines.nightly.fleets import (
    START,
    environment,
    one,
    results,
    run,
    start_fleet,
    voyage,
    write_log,
)

pytestmark = pytest.mark.usefixtures("no_reports")

TILES = ["waves", "air"]
FILE_NAMES = r"^.*source$"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root, area = tmp_path_factory.mktemp("web"), ((-18, -22), (329, 334))
    save_tiles(fields(WAVES, START, 72, *area, 0.5), root / "waves", (72, 9, 4))
    save_tiles(fields(AIR, START, 72, *area, 0.25), root / "air", (72, 9, 12))
    save_maps(fields((*WAVES, *AIR), "2020-01-31T12", 20, *area, 0.25), root / "maps")
    return root


@pytest.fixture
def web(root, monkeypatch, tmp_path):
    """With the stores' password, and no key for the CDS."""
    own = {"RAWAVES_ZARR_KEY": PASSWORD, "CDSAPI_RC": str(tmp_path / "absent"), "CDSAPI_KEY": ""}
    for name, value in (own | {"no_proxy": "127.0.0.1"}).items():
        monkeypatch.setenv(name, value)
    with serve_stores(root) as server:
        yield server


def two_ships(folder, urls=(), wind="true"):
    """In company across a month's end, one of them without an anemometer."""
    era5 = f"[era5]\nzarr = {list(urls)}\nretry_seconds = 0.01\nwind_for_all = {wind}\n"
    start_fleet(folder, ("AURORA", "BORA"), era5)
    start = START.replace(day=31, hour=20)
    write_log(folder, "AURORA_a.csv", voyage(8, start))
    blind = voyage(8, start, lat=-20.3, heading=70).drop("wind_rel_speed_ms", "wind_rel_dir_deg")
    write_log(folder, "BORA_a.csv", blind)
    return folder


def seas(folder):
    return results(folder)["sea_states"].select(pl.exclude(FILE_NAMES))


@pytest.fixture(scope="module")
def from_the_cds(tmp_path_factory):
    folder = two_ships(tmp_path_factory.mktemp("cds"))
    with serve() as cds, pytest.MonkeyPatch.context() as patch:
        for name, value in cds.env.items():
            patch.setenv(name, value)
        patch.setattr("pipelines.nightly.reports.write_reports", lambda *_, **__: None)
        run(folder, offline=False)
    assert one(folder, "SELECT count(hs_swell_m) FROM sea_states") == 96
    return seas(folder)


@pytest.mark.parametrize("stores", [TILES, ["maps"]], ids=["tiles", "maps"])
def test_a_store_gives_the_cdss_seas_with_no_chunk_twice(tmp_path, web, from_the_cds, stores):
    folder = two_ships(tmp_path, [f"{web.url}/{store}" for store in stores])
    web.faults = ["429", None, "cut"]
    assert run(folder, offline=False).exit_status == 0
    assert_frame_equal(seas(folder), from_the_cds)
    assert len(web.chunks) == len(set(web.chunks))
    assert not any(PASSWORD.encode() in p.read_bytes() for p in folder.rglob("*") if p.is_file())
    web.keys.clear()
    run(folder, offline=False)
    assert web.keys == []


def test_a_dry_run_tells_the_sources_apart_and_waves_alone_need_no_cds_key(tmp_path, web, capsys):
    folder = two_ships(tmp_path, [f"{web.url}/waves"], wind="false")
    (folder / "telemetry/BORA_a.csv").unlink()
    assert main(["fetch", str(folder), "--dry-run"]) == 0
    totals = [line for line in capsys.readouterr().out.splitlines() if line[0] != " "]
    assert totals == [
        f"Zarr store {web.url}/waves: 22 requests, about 0.1 MB",
        "CDS: 2 requests, about 0.1 MB",
    ]
    assert main(["fetch", str(folder)]) == 0
    assert len(web.chunks) == 22


def test_a_store_without_sea_temperature_is_not_asked_for_it_every_night(tmp_path, web):
    folder = two_ships(tmp_path, [f"{web.url}/waves"], wind="false")
    (folder / "telemetry/BORA_a.csv").unlink()
    run(folder, offline=False)
    web.keys.clear()
    run(folder, offline=False)
    assert web.keys == []


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize(("how", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_backfill_that_is_ended_in_a_stalled_transfer_goes_on_from_its_files(
    tmp_path, web, from_the_cds, how, status
):
    folder = two_ships(tmp_path, [f"{web.url}/{store}" for store in TILES])
    toml = folder / "fleet.toml"
    toml.write_text(toml.read_text().replace("[era5]", "[era5]\nparallel_chunks = 1"))
    web.stall_after = len(WAVES) + 3
    child = subprocess.Popen(
        [sys.executable, "-m", "pipelines", "fetch", str(folder)],
        env=environment(),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        assert web.stalled.wait(120)
        while len(list(folder.glob("metocean/era5/*/*.nc"))) < 2 and child.poll() is None:
            time.sleep(0.02)
        child.send_signal(getattr(signal, how))
        assert child.wait(30) == status  # the transfer would stall for 60 s, five times
    finally:
        child.kill()
    finished, web.chunks, web.stall_after = web.chunks[: len(WAVES)], [], 999
    assert run(folder, offline=False).exit_status == 0
    assert not set(finished) & set(web.chunks)
    assert_frame_equal(seas(folder), from_the_cds)
