"""The `unsteady` filter: scatter inside a block, and across its neighbours."""

import numpy as np

from ingest.filters.settings import FilterSettings
from ingest.track.timeline import BLOCK_S, Flags, Floats, Timeline, first_known, turn_deg

TRACK_COURSE_ALLOWANCE = 2.0
"""A course from rounded fixes wanders by itself, so its limit is this much wider."""


def unsteady(log: Timeline, settings: FilterSettings) -> Flags:
    """Whether speed, shaft speed, heading or rudder varies by more than its limit.

    Surge, yaw and the helm's answer grow with the waves, and so do the limits in a heavy sea.
    """
    widening = np.fmax(log["sea_m"] / settings.steady_sea_m, 1.0)
    flags = np.zeros(len(log), dtype=bool)
    pairs = _neighbours(log, settings.steady_minutes * 60)
    for name, inside, calm_limit in (
        ("stw_kt", "stw_sd_kt", settings.max_speed_sd_kt),
        ("sog_kt", "sog_sd_kt", settings.max_speed_sd_kt),
        ("rpm", "rpm_sd", settings.max_rpm_sd),
        ("rudder_deg", "rudder_sd_deg", settings.max_rudder_sd_deg),
    ):
        limit = calm_limit * widening
        flags |= (log[inside] > limit) | _scatters(log[name], pairs, limit)

    # Heading and course differ by the drift angle, so no window mixes them.
    limit_deg = settings.max_heading_sd_deg * widening
    flags |= log["heading_sd_deg"] > limit_deg
    flags |= _scatters(log["heading_deg"], pairs, limit_deg, circular=True)
    no_heading = np.isnan(log["heading_deg"])
    if no_heading.any():
        flags |= no_heading & _scatters(log["cog_deg"], pairs, limit_deg, circular=True)
        limit_deg *= TRACK_COURSE_ALLOWANCE
        flags |= _scatters(log["track_course_deg"], pairs, limit_deg, circular=True)
    return flags


def _neighbours(log: Timeline, window_s: float) -> list[Flags]:
    """Item k - 1 says whether blocks k rows apart are in each other's window.

    The next block on each side always is, so that logs with longer steps are tested too.
    """
    half_s = (window_s - BLOCK_S) / 2
    return [log.linked] + [
        (log.stretch[k:] == log.stretch[:-k]) & (log.block_s[k:] - log.block_s[:-k] <= half_s)
        for k in range(2, int(half_s // BLOCK_S) + 1)
    ]


def _scatters(values: Floats, pairs: list[Flags], limit: Floats, circular: bool = False) -> Flags:
    """Whether the sample standard deviation over each block's window exceeds `limit`."""
    count, total, squares = np.ones(len(values)), np.zeros(len(values)), np.zeros(len(values))
    for k, paired in enumerate(pairs, start=1):
        change = values[k:] - values[:-k]
        counted = paired & np.isfinite(change)
        change = first_known(turn_deg(change) if circular else change, 0.0) * counted
        for side, sign in ((slice(None, -k), 1), (slice(k, None), -1)):
            count[side] += counted
            total[side] += sign * change
            squares[side] += change**2
    return squares - total**2 / count > limit**2 * (count - 1)
