"""What stood in for a missing channel, or could not be computed, as rows of `assumptions`."""

import polars as pl

from ingest.filters.coverage import NOTEWORTHY_SHARE
from pipelines.samples.conditions import has_logged_true_wind


def _lacks(name: str) -> pl.Expr:
    return pl.col(name).is_null()


_LOGGED_SEA = pl.col("waves_from") == "log"
_NOTES = {
    "sog_for_stw": (
        _lacks("stw_kt") & _lacks("current_stw_kt"),
        "Speed over ground stands in for speed through water, so currents count as resistance.",
    ),
    "current_for_stw": (
        _lacks("stw_kt") & ~_lacks("current_stw_kt"),
        "Speed over ground less the current stands in for speed through water.",
    ),
    "no_position": (
        ~pl.col("has_track"),
        "The log has no position, so there is no hindcast, no map and no name of a port.",
    ),
    "stw_for_sog": (_lacks("sog_kt"), "Speed through water stands in for speed over ground."),
    "course_for_heading": (
        _lacks("heading_deg") & ~_lacks("cog_deg"),
        "Course over ground stands in for heading.",
    ),
    "track_for_heading": (
        _lacks("heading_deg") & _lacks("cog_deg") & ~_lacks("track_course_deg"),
        "The course between position fixes stands in for heading.",
    ),
    "torque_for_power": (
        _lacks("power_kw") & ~_lacks("used_power_kw"),
        "Torque times shaft speed stands in for power.",
    ),
    "fuel_for_power": (
        pl.col("power_from") == "fuel",
        "Fuel flow over the SFOC stands in for power, except in the fleet study. "
        "The engine's wear cannot then be told from the hull's.",
    ),
    "no_power": (
        _lacks("measured_kw"),
        "Samples with no power, or a negative one, have no empirical result.",
    ),
    "design_draught": (
        _lacks("draught_fore_m") & _lacks("draught_aft_m"),
        "The design draught stands in for the draught.",
    ),
    "even_keel": (
        _lacks("draught_fore_m") != _lacks("draught_aft_m"),
        "Only one draught is logged, so the ship is taken to be on an even keel.",
    ),
    "hindcast_wind": (
        ~pl.col("wind_measured") & ~has_logged_true_wind() & ~_lacks("wind_u10_ms"),
        "Hindcast wind stands in for the anemometer.",
    ),
    "logged_true_wind": (
        ~pl.col("wind_measured") & has_logged_true_wind(),
        "The log's true wind, taken as that at 10 m, stands in for the anemometer.",
    ),
    "wind_from_all_sides": (
        pl.col("wind_all_round"),
        "The wind's direction from the bow is unknown; the mean over all directions is used.",
    ),
    "no_wind": (
        _lacks("r_wind_n"),
        "Samples with neither measured nor hindcast wind have no sea margin or empirical result.",
    ),
    "one_wave_system": (
        _lacks("hs_wind_m") & ~_lacks("hs_m"),
        "The wave data lack whole wind-sea and swell partitions; one system (s_max 10) is used.",
    ),
    "logged_waves": (_LOGGED_SEA, "Waves are taken from the log itself."),
    "period_from_height": (
        _LOGGED_SEA & _lacks("log_tp_s") & _lacks("log_tz_s") & _lacks("tm_s"),
        "The log has no wave period; it is estimated from the height.",
    ),
    "waves_along_wind": (
        _LOGGED_SEA & _lacks("log_wave_dir_deg") & ~_lacks("sea_heading_deg"),
        "The log has no wave direction; a sea that the wind can have raised runs with the wind.",
    ),
    "waves_from_all_sides": (
        _lacks("sea_heading_deg") & ~_lacks("waves_from"),
        "The waves' direction from the bow is unknown; the mean over all headings is used.",
    ),
    "wind_sea": (
        pl.col("waves_from") == "wind",
        "Where there are no wave data, the sea is that which the wind raises. Swell is unseen.",
    ),
    "no_sea": (
        _lacks("waves_from") & pl.col("sheltered").ne_missing(True),
        "For samples with neither waves nor wind, the weather cannot be told from the hull.",
    ),
    "hindcast_sea_temperature": (
        pl.col("temperature_from_file"),
        "The sea temperature is taken from a metocean file.",
    ),
    "sea_temperature_from_latitude": (
        ~pl.col("temp_known") & ~_lacks("sea_temp_c"),
        "Where neither the log nor a file gives it, the sea temperature is usual for the latitude.",
    ),
    "no_sea_temperature": (
        _lacks("sea_temp_c"),
        "Samples with no sea temperature are taken to be in water of 15 °C.",
    ),
    "sounder_lost_bottom": (
        ~_lacks("depth_m") & _lacks("sounded_m"),
        "The echo sounder is not believed where it has lost the bottom.",
    ),
}
# These concern the fleet study alone.
_STUDY_NOTES = {
    "calm_water_extrapolated": (
        ~pl.col("calm_in_range") & pl.col("kept"),
        "Calm-water resistance is extrapolated beyond the method's range of ships or speeds.",
    ),
    "transfer_function_not_applicable": (
        _lacks("r_aw_sc_n") & ~_lacks("wave_heading_deg"),
        "The transfer function does not hold at some samples' trim, draught or speed; "
        "they have no spectral result.",
    ),
}


def substitutes(sailing: pl.DataFrame) -> pl.DataFrame:
    """(vessel_id, code, detail) for what applies to rows of `with_physics`.

    What holds for a few samples that the filters reject anyway is a hole, not an assumption.
    """
    screened = "kept" in sailing.columns
    notes = _NOTES | _STUDY_NOTES if screened else _NOTES
    flags = sailing.select(
        "vessel_id",
        kept=pl.col("kept") if screened else True,
        **{code: rule.fill_null(False) for code, (rule, _) in notes.items()},
    )
    codes = [code for code in notes if flags[code].any()]
    found = flags.group_by("vessel_id", maintain_order=True).agg(
        (pl.col(code) & pl.col("kept")).any() | (pl.col(code).mean() > NOTEWORTHY_SHARE)
        for code in codes
    )
    rows = [
        (vessel["vessel_id"], code, notes[code][1])
        for vessel in found.iter_rows(named=True)
        for code in codes
        if vessel[code]
    ]
    schema = dict.fromkeys(("vessel_id", "code", "detail"), pl.String)
    return pl.DataFrame(rows, schema=schema, orient="row")
