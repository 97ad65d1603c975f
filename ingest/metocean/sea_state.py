"""From interpolated variables to the columns of a sea state, with peak periods throughout."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A partition lower than this has a placeholder for its period and direction.
CALM_M = 0.05
# A sea is bimodal when both partitions reach this height (Mittendorf et al. 2023).
BIMODAL_M = 0.1

TOTAL_COLUMNS = ("hs_m", "tp_s", "tz_s", "wave_dir_deg")
PARTITION_COLUMNS = (
    *("hs_wind_m", "tp_wind_s", "dir_wind_deg"),
    *("hs_swell_m", "tp_swell_s", "dir_swell_deg"),
)
_PERIOD_KINDS: dict[str, Any] = {"te": "energy", "tm": "mean", "tz": "zero_crossing"}

Values = Mapping[str, NDArray]


def sea_state(values: Values) -> dict[str, NDArray]:
    """`values` maps roles to arrays, with directions as complex vectors (north + i east).

    A total without a height, a period or a direction is no sea. Partitions that lack one of the
    three leave a sea of one system.
    """
    from rawaves_core.seaway.spectra import zero_crossing_period

    values = _with_total_swell(values)
    hs_m, tp_s, dir_deg = _system(values, "")
    usable = np.isfinite(hs_m + tp_s + dir_deg)
    tz_s = _get(values, "tz")
    if (derived := usable & np.isnan(tz_s)).any():
        tz_s[derived] = zero_crossing_period(tp_s[derived], hs_m[derived])
    partitions: list[NDArray] = []
    whole = usable.copy()
    for suffix in ("_wind", "_swell"):
        height, period, direction = _system(values, suffix)
        is_described = np.isfinite(period + direction)
        has_variables = f"dir{suffix}" in values and any(
            kind + suffix in values for kind in ("tp", *_PERIOD_KINDS)
        )
        whole &= has_variables & np.isfinite(height) & (is_described | (height < CALM_M))
        period[~is_described] = direction[~is_described] = np.nan
        partitions += [height, period, direction]
    totals = [hs_m, tp_s, tz_s, dir_deg]
    for columns, keep in ((totals, usable), (partitions, whole)):
        for column in columns:
            column[~keep] = np.nan
    return dict(zip(TOTAL_COLUMNS + PARTITION_COLUMNS, totals + partitions, strict=True))


def _get(values: Values, role: str) -> NDArray:
    """A fresh array in double precision; all NaN for a variable that no file has."""
    if role not in values:
        return np.full(len(values["hs"]), np.nan)
    return values[role].astype(np.result_type(values[role], np.float64))


def _system(values: Values, suffix: str) -> tuple[NDArray, NDArray, NDArray]:
    from rawaves_core.seaway.spectra import peak_period

    hs_m, tp_s = np.maximum(_get(values, f"hs{suffix}"), 0), _get(values, f"tp{suffix}")
    for prefix, kind in _PERIOD_KINDS.items():
        if prefix + suffix in values:
            period_s = _get(values, prefix + suffix)
            rows = np.flatnonzero(np.isnan(tp_s) & np.isfinite(period_s + hs_m))
            if len(rows):
                tp_s[rows] = peak_period(period_s[rows], hs_m[rows], kind=kind)
    dir_deg = np.angle(_get(values, f"dir{suffix}"), deg=True)
    dir_deg[dir_deg < 0] += 360
    dir_deg[dir_deg >= 360 - 1e-5] = 0  # north, to the precision of the file
    return hs_m, tp_s, dir_deg


def _with_total_swell(values: Values) -> Values:
    """Join two or three swells: m0 and m1 add, directions weigh by energy."""
    kind = next((kind for kind in ("tp", *_PERIOD_KINDS) if f"{kind}_swell2" in values), "tm")
    if "hs_swell2" not in values or "hs_swell" not in values:
        return values
    energy = m1 = vector = described = np.zeros(len(values["hs"]))
    for suffix in ("_swell", "_swell2", "_swell3"):
        m0 = np.nan_to_num(_get(values, f"hs{suffix}")) ** 2
        period_s, direction = _get(values, kind + suffix), _get(values, f"dir{suffix}")
        known = np.isfinite(period_s) & np.isfinite(direction)
        energy = energy + m0
        described = described + np.where(known, m0, 0)
        m1 = m1 + np.where(known, m0 / period_s, 0)
        vector = vector + np.where(known, m0 * np.exp(1j * np.angle(direction)), 0)
    with np.errstate(invalid="ignore"):
        joined = {
            "hs_swell": np.where(np.isnan(values["hs_swell"]), np.nan, np.sqrt(energy)),
            f"{kind}_swell": described / m1,
            "dir_swell": np.where(described > 0, vector, np.nan),
        }
    return {role: joined.get(role, array) for role, array in values.items()}
