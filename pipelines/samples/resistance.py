"""Added resistance of kept samples, from spectra and from power, and the ratios of the study."""

import numpy as np
import polars as pl

from ingest.config import VesselClass
from pipelines.samples.seas import SEA_COLUMNS, wave_systems
from rawaves_core.angles import relative_wave_heading
from rawaves_core.seaway import added_resistance, short_and_long_crested
from rawaves_core.study.indirect import indirect_added_resistance
from rawaves_core.transfer import TransferMethod, applicable, band

RESIDUAL_COLUMNS = [
    *("vessel_id", "class_id", "time_utc", "hs_m", "wave_heading_deg", "r_calm_n", "r_wind_n"),
    *("r_aw_sc_n", "r_aw_lc_n", "r_aw_emp_n", "residual_sc_lc", "residual_sc_emp"),
    *("sea_margin_theory", "sea_margin_empirical", "r_aw_lower_n", "r_aw_upper_n", "draught_m"),
    *("wind_true_speed_ms", "tz_s", "bimodal", "calm_in_range", "duration_s"),
]
_INPUTS = (*SEA_COLUMNS, "speed_ms", "fore_m", "aft_m", "used_power_kw", "r_calm_n", "r_wind_n")


def with_resistance(frame: pl.DataFrame, vessel_class: VesselClass) -> pl.DataFrame:
    """For samples of one class, after `with_conditions`. Null for those not kept."""
    kept = frame["kept"].to_numpy()
    rows = frame.select(_INPUTS).filter(frame["kept"])
    computed = _spectral(rows, vessel_class)
    computed["r_aw_emp_n"] = indirect_added_resistance(
        vessel_class.ship,
        rows["used_power_kw"].to_numpy(),
        rows["speed_ms"].replace(0.0, None).to_numpy(),
        rows["r_calm_n"].to_numpy(),
        rows["r_wind_n"].to_numpy(),
    )
    for name, values in computed.items():
        column = np.full(frame.height, np.nan)
        column[kept] = values
        frame = frame.with_columns(pl.Series(name, column, nan_to_null=True))
    calm, wind = pl.when(pl.col("r_calm_n") > 0).then("r_calm_n"), pl.col("r_wind_n")
    short, empirical = pl.col("r_aw_sc_n"), pl.col("r_aw_emp_n")
    return frame.with_columns(
        residual_sc_lc=(short - pl.col("r_aw_lc_n")) / calm,
        residual_sc_emp=(short - empirical) / calm,
        sea_margin_theory=(short + wind) / calm,
        sea_margin_empirical=(empirical + wind) / calm,
    )


def residual_rows(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(
        *RESIDUAL_COLUMNS,
        stw_kt=pl.coalesce("stw_kt", "current_stw_kt", "sog_kt"),
        power_kw="used_power_kw",
        stw_minus_sog_kt=pl.col("stw_kt") - pl.col("sog_kt"),
    ).filter(frame["kept"])


def _spectral(rows: pl.DataFrame, vessel_class: VesselClass) -> dict[str, np.ndarray]:
    ship, method = vessel_class.ship, vessel_class.transfer_function
    speed_ms, fore_m, aft_m = (rows[n].to_numpy() for n in ("speed_ms", "fore_m", "aft_m"))
    options = {"quadrature": vessel_class.quadrature}

    def within(method: str | TransferMethod) -> dict:
        """NaN draughts, and so no result, for the samples that the method cannot take."""
        usable = applicable(ship, method, speed_ms, fore_m, aft_m)
        draughts = {"draught_fore_m": fore_m, "draught_aft_m": aft_m}
        return options | {name: np.where(usable, m, np.nan) for name, m in draughts.items()}

    heading_deg = rows["ship_heading_deg"].to_numpy()
    mean_deg = relative_wave_heading(rows["wave_dir_deg"].to_numpy(), heading_deg)
    sea = wave_systems(rows, heading_deg)
    short, long = short_and_long_crested(
        ship, speed_ms, sea, mean_deg, method=method, **within(method)
    )
    lower = upper = np.full(rows.height, np.nan)
    if bounds := band(method):
        edges = [added_resistance(ship, speed_ms, sea, method=b, **within(b)) for b in bounds]
        # The three fits are separate and can cross, so the band is their envelope.
        lower, upper = np.min([short, *edges], axis=0), np.max([short, *edges], axis=0)
    return {
        "wave_heading_deg": mean_deg,
        "r_aw_sc_n": short,
        "r_aw_lc_n": long,
        "r_aw_lower_n": lower,
        "r_aw_upper_n": upper,
    }
