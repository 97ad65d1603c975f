"""Numbers that are not readings: sentinels, and zeros that are drop-outs."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import CIRCULAR, DRAUGHTS
from ingest.logs.remarks import Findings
from ingest.logs.values.track_legs import UNDER_WAY_KT, median, turn_deg

_ALWAYS = (-99999, -32768, -32767, -9999.9, -9999, -8888, -999.99, -999.9, -999.25, -999)
# These can be readings too: 8888 kW is.
_DOUBTFUL = (
    *(-99, -99.9, -1, 999, 999.9, 999.99, 8888, 9999, 9999.9, 9999.99),
    *(32767, 65535, 88888, 99999, 999999),
)
_ALSO_DOUBTFUL = {
    **dict.fromkeys(("wind_rel_speed_ms", "rudder_deg"), (99, 99.9, 99.99)),
    **dict.fromkeys(("stw_kt", "sog_kt"), (99, 99.9, 102.3)),
    "cog_deg": (360,),
}
_ENGINE = {"rpm": 20.0, "power_kw": 200.0, "torque_knm": 20.0}
_MINUTE_US = 60_000_000


def without_sentinels(
    channel: str, values: NDArray, missing: list[float], findings: Findings
) -> NDArray:
    """`values`, in time order and in the file's unit, with NaN for every sentinel."""
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    if low < -1e15 or high > 1e15:
        values = findings.remove(channel, values, np.abs(values) > 1e15)
    for sentinel in (*_ALWAYS, *missing):
        if low <= sentinel <= high:
            values = findings.remove(channel, values, values == sentinel)
    for sentinel in (*_DOUBTFUL, *_ALSO_DOUBTFUL.get(channel, ())):
        if low <= sentinel <= high and (equal := values == sentinel).any():
            values = findings.remove(channel, values, _stands_apart(channel, values, equal))
    return values


def _stands_apart(channel: str, values: NDArray, equal: NDArray) -> NDArray:
    """Those of the `equal` rows that are unlike the readings on both sides, or repeat too long."""
    rows, others = np.flatnonzero(equal), np.flatnonzero(~equal & ~np.isnan(values))
    value = values[rows[0]]
    is_angle = channel in CIRCULAR or channel == "rudder_deg"
    if value == -1 and channel in ("rudder_deg", "trim_m"):
        return np.zeros_like(equal)
    if not len(others):
        return equal
    if is_angle and -100 < value < 0 and (values[others] < 0).any() and channel != "rudder_deg":
        return np.zeros_like(equal)
    after = np.searchsorted(others, rows)
    sides = values[others[np.clip([after - 1, after], 0, len(others) - 1)]]
    if is_angle:
        unlike = (turn_deg(sides - value) > 20).all(axis=0)
    else:
        # As near to a neighbour as the readings are to each other, or within 1 %.
        noise = np.nan_to_num(median(np.abs(np.diff(values[others]))))
        reach = max(min(4 * noise, 0.12 * abs(value)), 0.01 * abs(value), 3.0)
        unlike = (np.abs(sides - value) > reach).all(axis=0)
        if channel not in DRAUGHTS and value != -1:
            unlike |= np.bincount(after)[after] >= 4
    apart = np.zeros_like(equal)
    apart[rows[unlike]] = True
    return apart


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
        [np.abs(values[c]) > 0 for c in values if c not in ("lat_deg", "lon_deg")], axis=0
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
        elif channel in ("stw_kt", "sog_kt"):
            witness = (speed_kt >= 8) | _is_a_dip(time_us, values[channel], zero, 8.0, speed_kt)
            witness |= no_fix & (channel == "sog_kt")
        elif channel == "wind_rel_speed_ms":
            dead = zero.sum() == np.isfinite(values[channel]).sum() and moving.any()
            witness = dead | link_down | _is_a_dip(time_us, values[channel], zero, 6.0, None)
        elif channel in ("heading_deg", "cog_deg"):
            other = values.get("cog_deg" if channel == "heading_deg" else "heading_deg", unknown)
            witness = (moving & (turn_deg(other) > 45)) | _is_a_swing(values[channel], zero)
            witness |= no_fix & (channel == "cog_deg")
        else:
            witness = never
        wrong[channel] = zero & (witness | (all_zero & link_down))
    if "wind_rel_speed_ms" in wrong and "wind_rel_dir_deg" in wrong:
        wrong["wind_rel_dir_deg"] |= zeros["wind_rel_dir_deg"] & wrong["wind_rel_speed_ms"]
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
        sudden &= time_us[after] - time_us[before] <= 21 * _MINUTE_US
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


def is_stuck_at_north(angle_deg: NDArray, track_deg: NDArray) -> bool:
    """Whether a compass gives nothing but 0 while the track leads elsewhere."""
    return not (np.abs(angle_deg) > 0).any() and median(turn_deg(track_deg)) > 30
