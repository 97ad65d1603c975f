"""What a ship's logged speed and course say about where it can be."""

from dataclasses import dataclass

import numpy as np

from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Floats,
    Timeline,
    first_known,
    running_total,
    turn_deg,
)

NM_PER_DEG = 60.0
FASTEST_SHIP_KT = 35.0
STRONGEST_CURRENT_KT = 3.0
SPEED_MARGIN = 1.5
FIX_ERROR_NM = 1.0
UNSTATED_RESOLUTION_DEG = 0.01


@dataclass(frozen=True)
class Reckoning:
    """Running totals from a vessel's first block, in nautical miles.

    `reach_nm` is the furthest that the ship can have gone, `run_nm` what it logged while making
    way, and `east_nm` and `north_nm` that run along the logged course. `blind` counts the steps
    without a speed, `unsteered` those without a speed or a course. `slack_nm` is no total: it
    is how far two good fixes of one place can lie apart. `cruise_nm` is the reach if the ship
    kept up its usual speed wherever it logged less.
    """

    reach_nm: Floats
    cruise_nm: Floats
    run_nm: Floats
    east_nm: Floats
    north_nm: Floats
    blind: Floats
    unsteered: Floats
    slack_nm: Floats


def reckon(log: Timeline) -> Reckoning:
    """Integrate speed and course. In a gap the ship may have gone anywhere at full speed."""
    hours = np.diff(log.time_s) / HOUR_S
    top_kt = log.top_speed_kt + np.isnan(log["sog_kt"]) * STRONGEST_CURRENT_KT
    top_kt = np.maximum(np.abs(top_kt[1:]), np.abs(top_kt[:-1]))
    logged = log.linked & np.isfinite(top_kt)
    reach_kt = np.where(logged, SPEED_MARGIN * top_kt, FASTEST_SHIP_KT)
    under_way_kt = top_kt[logged & (top_kt >= MAKING_WAY_KT)]
    usual_kt = np.median(under_way_kt) if len(under_way_kt) else 0.0

    speed_kt = first_known(log["sog_kt"], log["stw_kt"])
    speed_kt = np.where(speed_kt >= MAKING_WAY_KT, speed_kt, 0.0)
    course = np.radians(first_known(log["cog_deg"], log["heading_deg"])).astype(np.float32)
    steered = logged & np.isfinite(course[1:] + course[:-1])

    def total(rate_kt: Floats, known: np.ndarray) -> Floats:
        return running_total(np.where(known, (rate_kt[1:] + rate_kt[:-1]) / 2 * hours, 0.0))

    return Reckoning(
        reach_nm=running_total(reach_kt * hours),
        cruise_nm=running_total(np.maximum(reach_kt, SPEED_MARGIN * usual_kt) * hours),
        run_nm=total(speed_kt, logged),
        east_nm=total(speed_kt * np.sin(course), steered),
        north_nm=total(speed_kt * np.cos(course), steered),
        blind=running_total(~logged),
        unsteered=running_total(~steered),
        slack_nm=FIX_ERROR_NM + 1.5 * resolution_nm(log),
    )


def resolution_nm(log: Timeline) -> Floats:
    """The step in which positions are written."""
    return first_known(log["position_resolution_deg"], UNSTATED_RESOLUTION_DEG) * NM_PER_DEG


def displacement_nm(
    lat_deg: Floats, lon_deg: Floats, to_lat_deg: Floats, to_lon_deg: Floats
) -> tuple[Floats, Floats]:
    """Miles east and north by mid-latitude sailing, the short way across the date line."""
    shrink = np.cos(np.radians((lat_deg + to_lat_deg) / 2))
    east_nm = turn_deg(to_lon_deg - lon_deg) * shrink * NM_PER_DEG
    return east_nm, (to_lat_deg - lat_deg) * NM_PER_DEG
