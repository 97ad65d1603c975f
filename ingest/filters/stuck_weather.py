"""Readings of wind and waves that stand still while the ship sails on. They become unknown.

The sample itself is sound, so it is not rejected: the hindcast stands in, as for a blank.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ingest.track.timeline import (
    HOUR_S,
    MAKING_WAY_KT,
    Flags,
    Timeline,
    first_known,
    running_total,
    runs,
    timelines,
    turn_deg,
)
from rawaves_core.constants import KNOT_MS


@dataclass(frozen=True)
class _Gauge:
    """For how many hours zero, and any other value, may be true; and what is lost with it."""

    zero_h: float
    held_h: float
    companions: tuple[str, ...] = ()
    by_eye: bool = False
    """One figure other than zero for all the rows is then an estimate, and stands."""


_ANEMOMETER, _VANE, _TRUE_WIND = "wind_rel_speed_ms", "wind_rel_dir_deg", "wind_true_speed_ms"
# True wind and waves may be noted by eye, once a day. No limit may exceed `CONTEXT`.
_GAUGES = {
    _ANEMOMETER: _Gauge(6, 36, (_VANE,)),
    _VANE: _Gauge(36, 36),
    _TRUE_WIND: _Gauge(36, 84, ("wind_true_dir_deg",), by_eye=True),
    "hs_m": _Gauge(36, 84, ("tp_s", "tz_s", "tm_s", "wave_dir_deg"), by_eye=True),
}
_SIGNS_OF_LIFE = ("sog_kt", "stw_kt", "power_kw", "rpm", "fuel_kg_h")
_SAME = 1e-6
_TURN_DEG = 60.0
_DERIVED_MS = 0.5


def without_stuck_weather(blocks: pl.DataFrame) -> pl.DataFrame:
    """`blocks` are sorted by vessel and time, and have `duration_s`."""
    logged = [name for name in _GAUGES if blocks[name].null_count() < blocks.height]
    if not logged:
        return blocks
    stuck = {name: np.zeros(blocks.height, dtype=bool) for name in _GAUGES}
    channels = (*_GAUGES, *_SIGNS_OF_LIFE, "duration_s", "heading_deg", "cog_deg")
    for log in timelines(blocks, channels):
        for name in logged:
            for rows in _standstills(log, name):
                stuck[name][log.rows][rows] = True
                if name == _ANEMOMETER and _true_wind_follows(log, rows):
                    stuck[_TRUE_WIND][log.rows][rows] = True
    for name, flags in stuck.items():
        if flags.any():
            lost = pl.col(name, *_GAUGES[name].companions)
            blocks = blocks.with_columns(pl.when(pl.Series(~flags)).then(lost))
    return blocks


def _standstills(log: Timeline, name: str) -> list[slice]:
    """Stays in port and blanks do not end one, but a third of its time must be under way."""
    gauge = _GAUGES[name]
    rows = np.flatnonzero((log.top_speed_kt >= MAKING_WAY_KT) & np.isfinite(log[name]))
    values = log[name][rows]
    first, last = runs(np.abs(np.diff(values)) <= _SAME)
    if not len(first) or (gauge.by_eye and np.ptp(values) <= _SAME < values[0]):
        return []
    limit_s = HOUR_S * np.where(np.abs(values[first]) <= _SAME, gauge.zero_h, gauge.held_h)
    sailed_s = running_total(log["duration_s"][rows])
    long = log.block_s[rows[last]] - log.block_s[rows[first]] >= limit_s
    long &= sailed_s[last + 1] - sailed_s[first] >= limit_s / 3
    spells = (rows[start : end + 1] for start, end in zip(first[long], last[long], strict=True))
    return [
        slice(spell[0], spell[-1] + 1)
        for spell in spells
        if _logger_lives(log, spell) and (name != _VANE or _turned(log, spell).any())
    ]


def _logger_lives(log: Timeline, rows: np.ndarray) -> bool:
    """A frozen logger is the `frozen` filter's, and in a made-up log nothing need change."""
    return any((np.abs(np.diff(log[name][rows])) > _SAME).mean() > 0.25 for name in _SIGNS_OF_LIFE)


def _turned(log: Timeline, rows: np.ndarray) -> Flags:
    """On one course, a coarse vane may point ahead for days."""
    heading_deg = first_known(log["heading_deg"][rows], log["cog_deg"][rows])
    heading_deg = heading_deg[np.isfinite(heading_deg)]
    return np.abs(turn_deg(heading_deg - heading_deg[:1])) > _TURN_DEG


def _true_wind_follows(log: Timeline, rows: slice) -> bool:
    """Whether the logger has worked its true wind out from the stuck anemometer."""
    felt_ms, angle = log[_ANEMOMETER][rows], np.radians(first_known(log[_VANE][rows], 0.0))
    own_ms = first_known(log["sog_kt"][rows], log["stw_kt"][rows]) * KNOT_MS
    derived_ms = np.hypot(felt_ms * np.cos(angle) - own_ms, felt_ms * np.sin(angle))
    error_ms = np.abs(log[_TRUE_WIND][rows] - derived_ms)
    return bool((error_ms < _DERIVED_MS).sum() > (error_ms >= _DERIVED_MS).sum())
