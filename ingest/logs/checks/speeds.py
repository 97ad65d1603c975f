"""A log's speeds against its track, against each other, and against what a ship can do."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import DRAUGHTS, MEASURED, SPEEDS
from ingest.logs.checks.evidence import Evidence
from ingest.logs.columns.sources import line_for, names_of
from ingest.logs.series import median, quartiles, varies

_LEAST_LEGS = 4
_SCALES = (0.1, 0.01, 10.0)
# No cargo ship or ferry keeps this up.
_FASTEST_KT = 45.0


def check_signs(evidence: Evidence) -> None:
    for channel in (*SPEEDS, *DRAUGHTS):
        values = evidence.values.get(channel)
        if values is not None and np.fmax.reduce(values) < -2 and varies(values):
            evidence.findings.refuse(
                f"{names_of(evidence.mapping, channel)} is negative throughout, which no "
                f"{MEASURED[channel].label} is. To read the log without it,",
                f"{channel} = false",
                sure=channel not in SPEEDS or evidence.values.keys() >= set(SPEEDS),
            )


def check_speeds(evidence: Evidence) -> None:
    values, refusals = evidence.values, evidence.findings.refusals
    present = [channel for channel in ("sog_kt", "stw_kt") if channel in values]
    if not present:
        return
    refused = len(refusals)
    confirmed = _check_against_track(evidence, present[0])
    if len(present) == 2:
        _check_against_each_other(evidence, confirmed)
    if not confirmed and len(refusals) == refused:
        for channel in present:
            _check_top_speed(evidence, channel)


def _mend(evidence: Evidence, channel: str, factor: float, tolerance: float) -> str | float | None:
    """The unit, or else the power of ten, that would multiply a speed by about `factor`."""
    if unit := evidence.unit_for(channel, factor, tolerance):
        return unit
    # A unit in fleet.toml says nothing of the scale.
    if evidence.mapping[channel][0].set_scale or not factor > 0:
        return None
    return next((scale for scale in _SCALES if 1 / 1.15 < factor / scale < 1.15), None)


def _check_against_track(evidence: Evidence, channel: str) -> bool:
    """Whether the distance between the fixes settles this speed's unit."""
    values, legs = evidence.values, evidence.legs
    if len(legs.run_nm) < _LEAST_LEGS or legs.run_nm.sum() < 10:
        return False
    low, ratio, high = quartiles(evidence.track_ratios)
    # A winding track falls short of its run too, but not evenly.
    if not high < 1.25 * low:
        return 0.8 < ratio < 1.25
    if mend := _mend(evidence, channel, ratio, 1.06 if evidence.unstated(channel) else 1.02):
        why = f"gives {1 / ratio:.2f} times the distance between the fixes"
        evidence.doubt(channel, mend, why, values[channel] > 3, sure=True)
        return True
    if not 0.65 < ratio < 1.5 and np.median(legs.speed_kt) > 8:
        evidence.findings.warn(
            "speed_and_track_disagree",
            f"{names_of(evidence.mapping, channel)} gives far {'more' if ratio < 1 else 'less'} "
            "than the distance between the fixes, leg after leg. Check its unit and scale, the "
            "form of the positions, and the clock.",
        )
    return 0.8 < ratio < 1.25


def _check_against_each_other(evidence: Evidence, sog_confirmed: bool) -> None:
    values = evidence.values
    stw_kt, sog_kt = values["stw_kt"], values["sog_kt"]
    fast = (np.maximum(stw_kt, sog_kt) > 9) & (np.minimum(stw_kt, sog_kt) > 2)
    if fast.sum() < 6:
        return
    low, ratio, high = quartiles(sog_kt[fast] / stw_kt[fast])
    if 0.9 < ratio < 1.1:
        return
    suspects = [("stw_kt", ratio, "sog_kt")] + [("sog_kt", 1 / ratio, "stw_kt")] * (
        not sog_confirmed
    )
    # Of two speeds a power of ten apart, the larger is the one that no ship makes.
    suspects.sort(
        key=lambda suspect: (
            (not evidence.unstated(suspect[0])) if 0.2 < ratio < 5 else suspect[1] > 1
        )
    )
    for channel, factor, other in suspects:
        # A speed log that is off by about half for a day is a fault, not a unit.
        scatter, tolerance = (1.2, 1.07) if evidence.unstated(channel) else (1.08, 1.04)
        # One constant against another does not outweigh a stated unit.
        telling = evidence.unstated(channel) or varies(values[channel][fast])
        mend = _mend(evidence, channel, factor, tolerance)
        if telling and mend and high < (scatter if isinstance(mend, str) else 1.25) * low:
            sure = sog_confirmed or factor < 0.2
            sure |= evidence.unstated(channel) and not evidence.unstated(other)
            why = f"is {1 / factor:.2f} times {other[:3].upper()}"
            evidence.doubt(channel, mend, why, fast, sure=sure)
            return


def _check_top_speed(evidence: Evidence, channel: str) -> None:
    """For a log whose track is silent, as one without a position."""
    values = evidence.values[channel]
    if not np.fmax.reduce(values) > _FASTEST_KT or evidence.mapping[channel][0].set_scale:
        return
    fast = values > _FASTEST_KT
    share = fast.sum() / np.sum(values > 3)
    if fast.sum() < 3 or share < 0.25 or not varies(values[fast]):
        return
    top_kt, why = quartiles(values[fast])[2], "is more than a ship makes"
    scale = 0.1 if top_kt < 10 * _FASTEST_KT else 0.01
    if evidence.values.keys() >= set(SPEEDS) and not _both_too_fast(evidence, fast):
        line = line_for(evidence.mapping, channel, scale=scale)
        why = f"it {why}. If it counts in steps of {scale:g},"
        evidence.leave_out(channel, "column_left_out", why, line)
    elif share > 0.5:
        # Below 80 the column may be a fast ferry's km/h.
        evidence.doubt(channel, scale, why, fast, sure=80 < top_kt < 300 and share > 0.8)


def _both_too_fast(evidence: Evidence, rows: NDArray) -> bool:
    """The other speed may have been mended already, by a refusal."""
    return bool(evidence.findings.refusals) or all(
        median(evidence.values[c][rows]) > _FASTEST_KT for c in SPEEDS
    )
