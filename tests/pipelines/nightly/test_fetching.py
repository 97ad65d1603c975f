"""Runs that fetch their own ERA5, from a loopback server that speaks the CDS protocol."""

import shutil
from datetime import timedelta

import numpy as np
import pytest

from pipelines.cli.main import main
from tests.ingest.cds.server import FIELDS, KEY, PRELIMINARY_FACTOR, serve
from tests.pipelines.nightly.fleets import START, one, rows, run, start_fleet, voyage, write_log

pytestmark = pytest.mark.usefixtures("no_reports")

WITHOUT_WAVES = "SELECT count(*) FROM samples WHERE 'no_waves' IN reject_reasons"


@pytest.fixture
def cds(monkeypatch):
    with serve() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def folder(tmp_path):
    write_log(start_fleet(tmp_path), "AURORA_a.csv", voyage(60))
    return tmp_path


def height_over_served(folder):
    hours, lat, lon, height = np.transpose(
        rows(
            folder,
            """SELECT epoch(time_utc) / 3600, lat_deg, lon_deg, w.hs_m
            FROM samples JOIN sea_states w USING (vessel_id, time_utc)""",
        )
    )
    return height / FIELDS["swh"](hours, lat, lon)


def test_a_run_fetches_what_the_track_lacks_and_never_again(cds, folder):
    assert run(folder, offline=False).exit_status == 0
    assert one(folder, WITHOUT_WAVES) == 0
    np.testing.assert_allclose(height_over_served(folder), 1, rtol=1e-3)
    assert not any("10m_u_component_of_wind" in request["variable"] for request in cds.requests)
    assert not any(
        KEY.encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file()
    )

    shutil.rmtree(folder / "metocean")
    cds.calls.clear()
    run(folder, offline=False)
    run(folder, offline=False, full=True)
    assert cds.calls == []
    assert one(folder, WITHOUT_WAVES) == 0


def test_wind_is_fetched_for_a_ship_without_an_anemometer(cds, folder):
    write_log(folder, "AURORA_a.csv", voyage(20).drop("wind_rel_speed_ms", "wind_rel_dir_deg"))
    run(folder, offline=False)
    assert one(folder, "SELECT count(sea_margin_theory) FROM residuals") > 110


def test_wind_can_be_fetched_later_to_check_the_anemometer(cds, folder):
    run(folder, offline=False)
    start_fleet(folder, extra="[era5]\nwind_for_all = true\n")
    run(folder, offline=False)
    assert one(folder, "SELECT count(wind_u10_ms) FROM sea_states") == 360


def test_samples_newer_than_era5_are_completed_on_a_later_night(cds, folder):
    cds.available_until = START + timedelta(hours=30)
    assert run(folder, offline=False).exit_status == 0
    assert one(folder, WITHOUT_WAVES) == 30 * 6 - 1
    cds.available_until = START + timedelta(days=10)
    run(folder, offline=False)
    assert one(folder, WITHOUT_WAVES) == 0


def test_preliminary_waves_are_replaced_even_after_their_file_is_deleted(cds, folder):
    cds.preliminary_from = START - timedelta(days=9)
    run(folder, offline=False)
    np.testing.assert_allclose(height_over_served(folder), PRELIMINARY_FACTOR, rtol=1e-3)
    shutil.rmtree(folder / "metocean")
    # The folder's notes on when it last asked; without them, the pause before asking again is over.
    shutil.rmtree(folder / ".rawaves")
    cds.preliminary_from = START + timedelta(days=90)
    run(folder, offline=False)
    np.testing.assert_allclose(height_over_served(folder), 1, rtol=1e-3)
    assert one(folder, "SELECT count(*) FROM sea_states WHERE preliminary") == 0


def test_a_failed_download_still_stores_the_samples_and_is_not_clean(cds, folder):
    cds.faults = ["licence"] * 5
    summary = run(folder, offline=False)
    assert (summary.exit_status, one(folder, WITHOUT_WAVES)) == (3, 360)
    assert "licence" in summary.text


def test_fetch_lists_then_downloads_and_stores_nothing(cds, folder, capsys):
    assert main(["fetch", str(folder), "--dry-run"]) == 0
    assert capsys.readouterr().out.startswith("CDS: 4 requests, about ")
    assert cds.calls == []
    assert main(["fetch", str(folder)]) == 0
    assert not (folder / "rawaves.duckdb").exists()
    assert main(["fetch", str(folder), "--dry-run"]) == 0
    assert "Nothing to fetch" in capsys.readouterr().out
    run(folder)
    assert one(folder, WITHOUT_WAVES) == 0
