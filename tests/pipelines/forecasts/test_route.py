import json
import shutil

import numpy as np
import pytest

import rawaves
from ingest.metocean.era5_layout import write_era5
from pipelines.cli.main import main
from tests.pipelines.nightly.fleets import START, start_fleet

EASTWARD = "lat,lon\n0,178\n0,-178\n"  # 240 NM along the equator, across the date line


def steady_sea(folder, hours=120, lon=(176, 185), **wind):
    times = np.datetime64(START, "s") + np.arange(hours) * np.timedelta64(1, "h")
    fields = {"swh": 3.0, "pp1d": 9.0, "mp2": 7.0, "mwd": 120.0, **wind}
    write_era5(folder / "metocean/sea.nc", times, [1.0, 0, -1], np.arange(*lon, 1.0), fields)


def route(folder, text, *more, days=("2020-01-30", "2020-02-01")):
    (folder / "way.csv").write_text(text)
    call = ["route", str(folder / "way.csv"), "--dir", str(folder), "--speed", "15", "--offline"]
    return main([*call, "--from", days[0], "--to", days[1], *(more or ("--class", "feeder"))])


def test_in_a_steady_sea_a_route_equals_the_estimate(tmp_path, capsys):
    steady_sea(start_fleet(tmp_path), u10=-10.0, v10=0.0)
    assert route(tmp_path, EASTWARD, "--class", "feeder", "--format", "json") == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["month"], row["departures"]) for row in rows] == [
        ("Jan", 2),
        ("Feb", 1),
        ("all", 3),
    ]
    weather = "--hs 3 --tp 9 --heading 150 --wind-speed 10 --wind-dir 0"
    main(
        ["estimate", "--dir", str(tmp_path), *f"--class feeder --speed 15 --json {weather}".split()]
    )
    expected = json.loads(capsys.readouterr().out)
    for q in (10, 50, 90):
        assert rows[-1][f"sea_margin_q{q}"] == pytest.approx(expected["sea_margin"], rel=1e-3)
        assert rows[-1][f"power_kw_q{q}"] == pytest.approx(expected["model_power_kw"], rel=1e-3)
        assert rows[-1][f"fuel_t_q{q}"] == pytest.approx(0.016 * expected["fuel_kg_h"], rel=1e-3)
    assert not (tmp_path / "rawaves.duckdb").exists()
    assert "Sea margin" in (tmp_path / "reports/routes/way-feeder.html").read_text("utf-8")


def test_a_leg_without_waves_is_named_and_does_not_lower_the_margin(tmp_path, capsys):
    steady_sea(start_fleet(tmp_path), lon=(176, 183))
    days = {"first": "2020-01-30", "last": "2020-01-30", "offline": True}
    (tmp_path / "whole.csv").write_text(EASTWARD)
    whole = rawaves.route(
        tmp_path, tmp_path / "whole.csv", speed_kt=15, vessel_class="feeder", **days
    )
    longer = "lat,lon,name\n0,178,A\n0,-178,B\n0,-177.5,<C>\n"
    assert route(tmp_path, longer, "--class", "feeder", "--format", "json") == 3
    out, err = capsys.readouterr()
    assert "Without waves: leg 2 (B to <C>) for 100%" in err
    assert "No file has wind" in err
    assert json.loads(out)[-1]["sea_margin_q50"] == whole["sea_margin_q50"][-1]
    assert "<C>" not in (tmp_path / "reports/routes/way-feeder.html").read_text("utf-8")


def test_departures_that_outrun_the_files_are_left_out(tmp_path, capsys):
    steady_sea(start_fleet(tmp_path), hours=50)
    assert route(tmp_path, EASTWARD) == 3
    assert "1 of 3 departures are left out" in capsys.readouterr().err
    assert route(tmp_path, EASTWARD, days=("2021-01-01", "2021-01-02")) == 1
    assert "Leave out --offline" in capsys.readouterr().err


def test_the_real_north_sea_storm_costs_most_against_it(tmp_path, shared_data, capsys):
    (start_fleet(tmp_path) / "metocean").mkdir()
    shutil.copy(shared_data / "metocean/era5_waves_northsea.nc", tmp_path / "metocean")
    margins = []
    for way in ("52.5,3.5\n54.5,2.5", "54.5,2.5\n52.5,3.5"):
        flags = "--class", "feeder", "--format", "json"
        assert route(tmp_path, f"lat,lon\n{way}\n", *flags, days=("2017-10-27", "2017-10-29")) == 0
        margins.append(json.loads(capsys.readouterr().out)[-1]["sea_margin_q90"])
    # The storm is from the north-west: ahead on the way out, astern on the way home.
    assert margins[0] > 2 * abs(margins[1])
    over_holland = "lat,lon\n54.5,2.5\n53,4\n52,6\n"
    assert route(tmp_path, over_holland, days=("2017-10-27", "2017-10-28")) == 3
    assert "Over land: leg 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "flags", "status", "message"),
    [
        (EASTWARD, ["--class", "feedr"], 2, "Did you mean feeder"),
        (EASTWARD, ["--vessel", "AURORA"], 1, "rawaves run"),
        (EASTWARD, ["--class", "feeder", "--draught", "31"], 2, "does not fit"),
        ("lat,lon\n0,178\n", ["--class", "feeder"], 2, "at least two"),
    ],
)
def test_a_wrong_call_gets_its_fix(tmp_path, capsys, text, flags, status, message):
    assert route(start_fleet(tmp_path), text, *flags) == status
    assert message in capsys.readouterr().err
