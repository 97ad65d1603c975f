"""What stood in for a missing channel, or could not be computed, as rows of `assumptions`."""

import polars as pl

from pipelines.samples.weather import LOGGED


def _lacks(name: str) -> pl.Expr:
    return pl.col(name).is_null()


_NOTES = {
    "sog_for_stw": (
        _lacks("stw_kt"),
        "Speed over ground stands in for speed through water, so currents count as resistance.",
    ),
    "stw_for_sog": (_lacks("sog_kt"), "Speed through water stands in for speed over ground."),
    "course_for_heading": (
        _lacks("heading_deg") & ~_lacks("cog_deg"),
        "Course over ground stands in for heading.",
    ),
    "track_for_heading": (
        _lacks("heading_deg") & _lacks("cog_deg"),
        "The course between position fixes stands in for heading.",
    ),
    "torque_for_power": (
        _lacks("power_kw") & ~_lacks("used_power_kw"),
        "Torque times shaft speed stands in for power.",
    ),
    "no_power": (
        _lacks("used_power_kw"),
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
        ~pl.col("wind_measured") & ~_lacks("r_wind_n"),
        "Hindcast wind stands in for the anemometer.",
    ),
    "no_wind": (
        _lacks("r_wind_n") & pl.col("kept"),
        "Samples with neither measured nor hindcast wind have no sea margin or empirical result.",
    ),
    "one_wave_system": (
        _lacks("hs_wind_m") & ~_lacks("hs_m"),
        "The wave data lack whole wind-sea and swell partitions; one system (s_max 10) is used.",
    ),
    "logged_waves": (pl.col("source") == LOGGED, "Waves are taken from the log itself."),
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


def substitutes(frame: pl.DataFrame) -> pl.DataFrame:
    """(vessel_id, code, detail) for what applies to a sample that is kept or awaits only waves."""
    reasons = pl.col("reject_reasons")
    in_use = pl.col("kept") | ((reasons.list.len() == 1) & (reasons.list.first() == "no_waves"))
    flags = frame.select(
        "vessel_id", *((rule & in_use).alias(code) for code, (rule, _) in _NOTES.items())
    )
    found = flags.group_by("vessel_id").agg(pl.all().any())
    details = {code: detail for code, (_, detail) in _NOTES.items()}
    return (
        found.unpivot(index="vessel_id", variable_name="code")
        .filter("value")
        .select("vessel_id", "code", detail=pl.col("code").replace_strict(details))
    )
