"""A vessel's power and fuel in the conditions of any log or plan."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from ingest.config import Fleet
from ingest.logs import read_vessel_log
from pipelines.forecasts.subjects import Subject, vessel_subject
from pipelines.forecasts.weather_files import weather_files
from pipelines.hulls.stored import load_record
from pipelines.samples.sailing import sailing_from_blocks, terms_of
from pipelines.samples.substitutes import substitutes
from pipelines.warehouse.connections import open_published
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship_model.habit import as_sailed, is_made
from rawaves_core.ship_model.model import Prediction, day_numbers

_ANSWERS = ("power_kw", "fuel_kg_h", "torque_knm", "rpm")
# Of the assumptions that a run would list, those that bear on a prediction.
_WORTH_SAYING = (
    *("sog_for_stw", "current_for_stw", "hindcast_wind", "wind_from_all_sides", "wind_sea"),
    *("period_from_height", "waves_along_wind", "waves_from_all_sides"),
)
_ORDERED = "The speeds read as a plan's, and are taken as ordered."
_MADE = (
    "The speeds waver as measured ones do, so a slow spell is read as weather that the conditions "
    "leave out, as far as it was in this ship's own log."
)


@dataclass(frozen=True)
class Forecast:
    """A table, what it assumes, and what went wrong on the way to it."""

    table: pl.DataFrame
    notes: list[str]
    problems: list[str]


def predict(fleet: Fleet, vessel_id: str, conditions: Path | pl.DataFrame) -> Forecast:
    """One row per block under way. The conditions' own power, fuel, torque and rpm are not read."""
    subject = vessel_subject(fleet, vessel_id)
    log = read_vessel_log(fleet, vessel_id, conditions, without=_ANSWERS)
    blocks, notes = _with_habits(log.blocks, subject)
    files = weather_files(fleet.folder) if blocks["lat_deg"].is_not_null().any() else []
    rows = sailing_from_blocks(blocks, subject.vessel_class, fleet.filters, fleet.folder, files)
    found, how = _foretold(fleet, subject, rows)
    table = pl.DataFrame(
        {
            "time_utc": rows["time_utc"],
            "stw_kt": (rows["speed_ms"] / KNOT_MS).round(3),
            "power_kw": found.power_kw.round(1),
            "power_low_kw": found.low_kw.round(1),
            "power_high_kw": found.high_kw.round(1),
            "fuel_kg_h": found.fuel_kg_h.round(2),
        },
        nan_to_null=True,
    )
    if slow := blocks.height - rows.height:
        notes.append(f"Blocks left out, as under {fleet.filters.min_speed_kt:g} kt: {slow:,}.")
    notes += [log.message] if log.message else []
    notes += how + _assumed(rows, subject) + _beyond(rows, found.power_kw, subject)
    return Forecast(table, subject.caveats + notes, [])


def _foretold(fleet: Fleet, subject: Subject, rows: pl.DataFrame) -> tuple[Prediction, list[str]]:
    model, terms, day = subject.model, terms_of(rows), day_numbers(rows["time_utc"].to_numpy())
    if not model.fitted or rows.is_empty():
        return model.predict(terms, day), []
    if not is_made(terms.speed_ms):
        return model.predict(terms, day), [_ORDERED]
    with open_published(fleet.folder) as con:
        past = load_record(con, subject.name)
    found = as_sailed(model, past, terms, day, rows["duration_s"].to_numpy() / 3600)
    return (found, [_MADE]) if found else (model.predict(terms, day), [])


def _with_habits(blocks: pl.DataFrame, subject: Subject) -> tuple[pl.DataFrame, list[str]]:
    """The ship's usual draught and water, where the conditions say nothing of them."""
    draughts, notes = ("draught_fore_m", "draught_aft_m"), []
    if all(blocks[name].is_null().all() for name in draughts):
        blocks = blocks.with_columns(**dict.fromkeys(draughts, subject.usual_draught_m))
        notes.append(f"No draught is given; the usual {subject.usual_draught_m:.1f} m is taken.")
    usual_c = pl.lit(subject.model.sea_temp_c).fill_nan(None)
    unplaced_c = pl.when(pl.col("lat_deg").is_null()).then(usual_c)
    return blocks.with_columns(pl.col("sea_temp_c").fill_null(unplaced_c)), notes


def _assumed(rows: pl.DataFrame, subject: Subject) -> list[str]:
    listed = substitutes(rows.with_columns(kept=False, wave_heading_deg=None, r_aw_sc_n=None))
    notes = listed.filter(pl.col("code").is_in(_WORTH_SAYING))["detail"].to_list()
    own = subject.model.factors
    usual = {"waves": own.usual_bow_seas or own.usual_other_seas, "wind": own.usual_wind}
    for what, column in (("waves", "bow_seas"), ("wind", "wind")):
        stand_in = "what the ship usually meets" if usual[what] else "none"
        if count := rows[column].null_count():
            notes.append(
                f"{count:,} of {rows.height:,} blocks give no {what}; {stand_in} is taken."
            )
    return notes


def _beyond(rows: pl.DataFrame, power_kw: np.ndarray, subject: Subject) -> list[str]:
    notes, own, mcr_kw = [], subject.model.factors, subject.model.ship.mcr_kw
    seen = rows["speed_ms"].is_between(0.9 * own.min_speed_ms, 1.1 * own.max_speed_ms)
    seen &= rows["draught_m"].is_between(0.9 * own.min_draught_m, 1.1 * own.max_draught_m)
    if subject.model.fitted and (count := (~seen).sum()):
        notes.append(f"Blocks beyond the speeds or draughts that the fit saw: {count:,}.")
    if mcr_kw and (count := int((power_kw > mcr_kw).sum())):
        notes.append(f"Blocks that need more than the engine's {mcr_kw:,.0f} kW: {count:,}.")
    return notes
