"""The filters on real logs. The facts are those listed with the files."""

import shutil
from datetime import datetime

import polars as pl
import pytest

from ingest.config import load_fleet
from ingest.filters import FilterSettings, reject, skipped
from ingest.logs import read_log
from ingest.logs.blocks.merging import BLOCK_SCHEMA
from ingest.track import prepare

FLEET = """
[classes.any]
lpp_m = 183.0
beam_m = 32.26
design_draught_m = 11.0
block_coefficient = 0.8

[vessels.A]
class = "any"
columns = { wind_rel_speed_ms = { unit = "kt" } }
"""


def screened(blocks):
    sea = {"water_depth_m": pl.lit(None, pl.Float64), "has_waves": True, "design_draught_m": 11.0}
    return reject(prepare(blocks).with_columns(**sea), FilterSettings())


def having(reason, frame):
    return frame.filter(pl.col("reject_reasons").list.contains(reason))


@pytest.mark.parametrize("channels", [("stw_kt", "power_kw"), ("stw_kt",), ("power_kw",)])
@pytest.mark.parametrize("averaged", [True, False], ids=["means", "snapshots"])
def test_ubc_has_343_frozen_blocks_and_no_other_alarm(shared_data, averaged, channels):
    # The log has no positions, so a run refuses it. Its blocks are made here.
    headers = {
        "Dateime": "time_utc",
        "SpeedlogSpeed (kn)": "stw_kt",
        "Gps Speed (kn)": "sog_kt",
        "Speed 1 (rpm)": "rpm",
        "Power1 (kW)": "power_kw",
    }
    rows = pl.read_excel(shared_data / "telemetry" / "ubc_name.xlsx").rename(headers)
    values = pl.col("sog_kt", "rpm", *channels).cast(pl.Float64)
    blocks = (
        rows.with_columns(pl.col("time_utc").cast(pl.Datetime("us")))
        .group_by_dynamic("time_utc", every="10m")
        .agg(values.mean() if averaged else values.first())
        .with_columns(vessel_id=pl.lit("A"))
    )
    frame = screened(pl.concat([pl.DataFrame(schema=BLOCK_SCHEMA), blocks], how="diagonal"))
    frozen = having("frozen", frame)["time_utc"]
    assert len(frame) == 866
    assert frozen.tail(343)[0] == datetime(2018, 12, 26, 11)
    # To 0.1 kt, the speed before the freeze can be the frozen value itself.
    assert len(frozen) == 343 if averaged else 343 <= len(frozen) <= 346
    assert having("offset", frame).is_empty()


@pytest.fixture(scope="module")
def yu_ming(shared_data, tmp_path_factory):
    folder, name = tmp_path_factory.mktemp("yu_ming"), "telemetry/A_1.csv"
    (folder / "telemetry").mkdir()
    shutil.copy(shared_data / "telemetry" / "yu_ming_2020-03-01.csv", folder / name)
    (folder / "fleet.toml").write_text(FLEET)
    return read_log(load_fleet(folder), name).blocks


@pytest.mark.parametrize(
    ("reason", "rows", "change"),
    [
        ("offset", (8, 16), pl.col("stw_kt") + 1.2),
        ("offset", (10, 60), pl.col("stw_kt") + 1.5),
        ("offset", (10, 60), pl.col("power_kw") * 1.3),
        ("frozen", (52, 58), pl.lit(12.5).alias("stw_kt")),
    ],
)
def test_a_fault_planted_in_yu_ming_is_found(yu_ming, reason, rows, change):
    planted = pl.int_range(144).is_between(*rows, closed="left")
    name = change.meta.output_name()
    frame = screened(yu_ming.with_columns(pl.when(planted).then(change).otherwise(name)))
    assert having(reason, frame).equals(frame.filter(planted))


def test_yu_ming_keeps_its_steady_sailing_with_a_course_from_whole_minutes(yu_ming):
    frame = screened(yu_ming)
    for reason in ("frozen", "offset", "position"):
        assert having(reason, frame).is_empty()
    assert frame["position_repair"].is_null().all()

    # The shaft turns at 46 rpm until 03:40, and at 61.5 rpm from 08:10 to 12:00.
    hour = pl.col("time_utc").dt.hour()
    steady = frame.filter((hour < 3) | hour.is_between(9, 11))
    assert steady["kept"].all()
    assert steady["track_course_deg"].is_between(325, 355).all()
    assert len(having("unsteady", frame.filter(hour == 14))) == 6
    assert len(having("low_speed", frame.filter(hour >= 20))) == 24
    assert set(skipped(frame, FilterSettings())["code"]) == {
        "filter_skipped_rudder",
        "filter_skipped_shallow_water",
    }
