"""`rawaves.predict` beside boosted trees, on the last 30 % of each log."""

import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
from sklearn.ensemble import HistGradientBoostingRegressor

import rawaves

HELD_BACK = 0.3
MISJOINED = 0.15
# What both sides are told of the unseen rows. None is all but the engine's own channels.
INPUTS = {
    "whole log": None,
    "speed, draught, wave height": ("draught_fore_m", "draught_aft_m", "hs_m"),
}

_ENGINE = ("power_kw", "torque_knm", "rpm", "fuel_kg_h")
_UNDER_WAY_KT = 5
_UBC = {
    "Dateime": "time_utc",
    "SpeedlogSpeed (kn)": "stw_kt",
    "Gps Speed (kn)": "sog_kt",
    "Speed 1 (rpm)": "rpm",
    "Power1 (kW)": "power_kw",
    "Consump1 Rate (kg/h)": "fuel_kg_h",
}
_UBC_FREEZES = datetime(2018, 12, 26, 10, 50)
# The ship is not named. These are a product tanker's, which needs about that power.
_UBC_FLEET = """\
[classes.unknown]
lpp_m = 176.0
beam_m = 32.2
design_draught_m = 11.0
block_coefficient = 0.79

[vessels.UBC]
class = "unknown"
"""


def write_ubc(folder: Path, workbook: Path) -> Path:
    """A fleet folder of the real log `out_3.xlsx` of frahlg/UBC-NAME, up to where it freezes."""
    log = pl.read_excel(workbook, columns=list(_UBC)).rename(_UBC)
    log = log.filter(pl.col("time_utc") < _UBC_FREEZES)
    log = log.group_by_dynamic("time_utc", every="10m").agg(pl.all().mean())
    cut = round((1 - HELD_BACK) * len(log))
    shutil.rmtree(folder, ignore_errors=True)
    for place, rows in (("telemetry", log[:cut]), ("unseen", log[cut:])):
        (folder / place).mkdir(parents=True)
        rows.write_csv(folder / place / "UBC.csv", datetime_format="%Y-%m-%d %H:%M")
    (folder / "fleet.toml").write_text(_UBC_FLEET, encoding="utf-8")
    return folder


def forecasts(
    folder: Path, every: str = "1d", inputs: tuple[str, ...] = (*INPUTS,)
) -> pl.DataFrame:
    """One row per ship and choice of inputs, for a fleet that was run without its `unseen/`.

    Errors are mean absolute ones of the logged fuel (else energy) of each period `every` that
    is at least half under way. `covered_pct` is of the rows' logged power, by the 90 % band.
    """
    found = []
    for path in sorted((folder / "unseen").glob("*.csv")):
        seen, unseen = _read(folder / "telemetry" / path.name), _read(path)
        for name in inputs:
            scores = _scores(folder, path.stem, seen, unseen, INPUTS[name], every)
            found.append({"life": path.stem, "inputs": name} | scores)
    return pl.DataFrame(found)


def _read(path: Path) -> pl.DataFrame:
    log = pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)
    return log.with_columns(pl.exclude("time_utc").cast(pl.Float64))


def _scores(
    folder: Path,
    vessel_id: str,
    seen: pl.DataFrame,
    unseen: pl.DataFrame,
    told: tuple[str, ...] | None,
    every: str,
) -> dict[str, float | None]:
    target = "fuel_kg_h" if "fuel_kg_h" in seen.columns else "power_kw"
    speed = pl.coalesce("stw_kt", "sog_kt")

    def known(log: pl.DataFrame) -> pl.DataFrame:
        if told is None:
            return log.drop(_ENGINE, strict=False)
        return log.select("time_utc", *(c for c in told if c in log.columns), stw_kt=speed)

    sailing = (speed > _UNDER_WAY_KT) & (pl.col(target) > 0)
    taught, asked = seen.filter(sailing), unseen.filter(sailing)
    trees = HistGradientBoostingRegressor(max_iter=200, random_state=0)
    trees.fit(_features(known(taught)), np.log(taught[target].to_numpy()))
    answer = rawaves.predict(folder, vessel_id, known(unseen))
    rows = asked.with_columns(trees=np.exp(trees.predict(_features(known(asked))))).join(
        answer, on="time_utc", suffix="_foretold"
    )
    periods = (
        rows.group_by(pl.col("time_utc").dt.truncate(every))
        .agg(pl.len(), pl.sum(target, "trees"), rawaves=pl.sum(f"{target}_foretold"))
        .filter(pl.col("len") >= pl.col("len").max() / 2)
    )
    covered = None
    if "power_kw" in unseen.columns:
        inside = pl.col("power_kw").is_between("power_low_kw", "power_high_kw")
        covered = rows.select(100 * inside.mean()).item()
    errors = {name: 100 * (periods[name] / periods[target] - 1) for name in ("rawaves", "trees")}
    return {f"{name}_pct": off.abs().mean() for name, off in errors.items()} | {
        "bias_pct": errors["rawaves"].mean(),
        "covered_pct": covered,
        "answered_pct": 100 * len(rows) / len(asked),
    }


def _features(log: pl.DataFrame) -> np.ndarray:
    """As an analyst would give them: angles off the bow, and the day, to learn the fouling."""
    made = {"time_utc": pl.col("time_utc").dt.epoch("d")}
    if "sog_kt" in log.columns:
        made["stw_kt"] = pl.coalesce("stw_kt", "sog_kt")
    if "wind_rel_dir_deg" in log.columns:
        ahead = pl.col("wind_rel_dir_deg").radians().cos()
        made |= {"wind_rel_dir_deg": ahead, "head_wind": ahead * pl.col("wind_rel_speed_ms") ** 2}
    if "wave_dir_deg" in log.columns:
        made["wave_dir_deg"] = (pl.col("wave_dir_deg") - pl.col("heading_deg")).radians().cos()
    unrelated = ("lat_deg", "lon_deg", "heading_deg", "cog_deg", "rudder_deg")
    return log.with_columns(**made).drop(unrelated, strict=False).cast(pl.Float64).to_numpy()
