"""Zeros that are not readings."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import AXES, DRAUGHTS, EXTRAS
from ingest.logs.series import MINUTE_US, turn_deg, varies
from ingest.logs.values.track_legs import UNDER_WAY_KT

_ENGINE = {"rpm": 20.0, "power_kw": 200.0, "torque_knm": 20.0}


def drop_outs(time_us: NDArray, values: dict[str, NDArray], no_fix: NDArray) -> dict[str, NDArray]:
    """For each channel, the zeros that the rest of the log contradicts.

    Zero is a true rpm, power, rudder angle or heading, so each needs a witness.
    """
    zeros = {channel: zero for channel, rows in values.items() if (zero := rows == 0).any()}
    if not zeros:
        return {}
    unknown = np.full(len(time_us), np.nan)
    stw_kt, sog_kt = values.get("stw_kt", unknown), values.get("sog_kt", unknown)
    speed_kt = np.fmax(stw_kt, sog_kt)
    moving = speed_kt >= UNDER_WAY_KT
    never = np.zeros(len(time_us), bool)

    # Draughts that the log has elsewhere, or the fix, vanish when the data link does.
    link_down = no_fix.copy()
    for channel in DRAUGHTS:
        if channel in zeros and (values[channel] > 0).any():
            link_down |= zeros[channel]
    all_zero = ~np.any(
        [np.abs(values[c]) > 0 for c in values if c not in AXES and c not in EXTRAS], axis=0
    )
    running = {name: values.get(name, unknown) > least for name, least in _ENGINE.items()}

    wrong = {}
    for channel, zero in zeros.items():
        if channel in DRAUGHTS:
            witness = ~never
        elif channel in _ENGINE:
            # A propeller that the ship drags round turns without power.
            dragged = channel != "rpm" and values.get("torque_knm", unknown) < 0
            others = [running[other] for other in _ENGINE if other != channel]
            driven = running["power_kw"] if channel == "rpm" else np.any(others, axis=0)
            witness = moving & (link_down | (driven & ~np.asarray(dragged)))
            witness |= _is_a_dip(time_us, values[channel], zero, _ENGINE[channel], speed_kt)
        elif channel == "fuel_kg_h":
            witness = moving & (link_down | running["power_kw"] | (not varies(values[channel])))
            witness |= _is_a_dip(time_us, values[channel], zero, 40.0, speed_kt)
        elif channel == "sea_temp_c":
            # Only a polar sea passes through zero, and then it has been near it.
            witness = np.full_like(zero, not np.any(np.abs(values[channel][~zero]) < 2))
        elif channel in ("stw_kt", "sog_kt"):
            witness = (speed_kt >= 8) | _is_a_dip(time_us, values[channel], zero, 8.0, speed_kt)
            witness |= no_fix & (channel == "sog_kt")
        elif channel in ("wind_rel_speed_ms", "wind_true_speed_ms"):
            dead = zero.sum() == np.isfinite(values[channel]).sum() and moving.any()
            witness = dead | link_down | _is_a_dip(time_us, values[channel], zero, 6.0, None)
        elif channel in ("heading_deg", "cog_deg"):
            other = values.get("cog_deg" if channel == "heading_deg" else "heading_deg", unknown)
            witness = (moving & (turn_deg(other) > 45)) | _is_a_swing(values[channel], zero)
            witness |= no_fix & (channel == "cog_deg")
        else:
            witness = never
        wrong[channel] = zero & (witness | (all_zero & link_down))
    for speed, direction in ((f"wind_{k}_speed_ms", f"wind_{k}_dir_deg") for k in ("rel", "true")):
        if speed in wrong and direction in wrong:
            wrong[direction] |= zeros[direction] & wrong[speed]
    return wrong


def _sides(values: NDArray, zero: NDArray) -> tuple[NDArray, NDArray, NDArray] | None:
    """The zeros that have a reading on both sides, and the rows of those readings."""
    rows, others = np.flatnonzero(zero), np.flatnonzero(~zero & ~np.isnan(values))
    after = np.searchsorted(others, rows)
    inside = (after > 0) & (after < len(others))
    if not inside.any():
        return None
    return rows[inside], others[after[inside] - 1], others[after[inside]]


def _is_a_dip(
    time_us: NDArray, values: NDArray, zero: NDArray, least: float, speed_kt: NDArray | None
) -> NDArray:
    """Zeros between two like readings, too close in time for a ship to stop and start again."""
    dip = np.zeros_like(zero)
    if sides := _sides(values, zero):
        rows, before, after = sides
        low = np.minimum(values[before], values[after])
        sudden = (low >= least) & (low > 0.7 * np.maximum(values[before], values[after]))
        sudden &= time_us[after] - time_us[before] <= 21 * MINUTE_US
        if speed_kt is not None:
            sudden &= (speed_kt[before] >= 8) & (speed_kt[after] >= 0.9 * speed_kt[before])
        dip[rows[sudden]] = True
    return dip


def _is_a_swing(angle_deg: NDArray, zero: NDArray) -> NDArray:
    """Zeros between two like directions that are far from north."""
    swing = np.zeros_like(zero)
    if sides := _sides(angle_deg, zero):
        rows, before, after = sides
        far = (turn_deg(angle_deg[before]) > 45) & (turn_deg(angle_deg[after]) > 45)
        swing[rows[far & (turn_deg(angle_deg[after] - angle_deg[before]) < 30)]] = True
    return swing
