"""Course and heading against the track and each other; and with them, the position's signs."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import AXES, EXTRAS, MEASURED
from ingest.logs.checks.evidence import Evidence
from ingest.logs.columns.sources import names_of
from ingest.logs.findings import column_line, lines_text
from ingest.logs.series import median, turn_deg, varies
from ingest.logs.values.position_cells import resolution_deg

# Leeway and a cross current part a heading from the track, and nothing parts a course from it.
_TOLERANCE_DEG = {"cog_deg": 20.0, "heading_deg": 45.0}
_REVERSED_DEG = 135.0
_STEERING_KT = 6.0
_LEAST_LEGS = 3


def check_radians(evidence: Evidence) -> None:
    """Radians where degrees were assumed. A few degrees is normal for a rudder, so it follows."""
    values, legs, mapping = evidence.values, evidence.legs, evidence.mapping
    in_radians = any(
        mapping[c][0].unit == "rad" for c in ("heading_deg", "cog_deg") if c in mapping
    )
    for channel in (
        "heading_deg",
        "cog_deg",
        "wind_rel_dir_deg",
        "wind_true_dir_deg",
        "wave_dir_deg",
        "rudder_deg",
    ):
        if channel not in values or not evidence.may_doubt(channel):
            continue
        angle, source = values[channel], mapping[channel][0]
        size = np.fmax.reduce(np.abs(angle))
        if source.unit != "deg" or not 0 < size <= (0.7 if channel == "rudder_deg" else 6.29):
            continue
        unstated = source.unit_from == "assumed"
        if channel in ("heading_deg", "cog_deg") and len(legs.run_nm):
            track_deg = evidence.track_deg
            as_radians = median(turn_deg(np.degrees(angle[legs.first]) - track_deg))
            suspect = as_radians < 12 and median(turn_deg(angle[legs.first] - track_deg)) > 20
            in_radians |= suspect
        elif channel == "rudder_deg":
            suspect = unstated and in_radians
        else:
            under_way = angle[evidence.speed_kt() > 5]
            lively = len(legs.run_nm) >= 12 and len(np.unique(under_way)) > max(
                20, len(under_way) ** 0.5
            )
            suspect = unstated and (in_radians or (lively and size > 1))
        if suspect:
            why = "stays within a few degrees of zero throughout"
            evidence.doubt(channel, "rad", why, sure=in_radians and channel not in EXTRAS)


def check_directions(evidence: Evidence) -> None:
    """Remove what the track contradicts, unless a lost sign explains it: a run mends those."""
    values = evidence.values
    for channel in _TOLERANCE_DEG.keys() & values.keys() if len(evidence.legs.first) else ():
        if not values[channel][evidence.legs.first].any():
            _remove_if_stuck(evidence, channel)
    track_is_sound = True
    for channel in _TOLERANCE_DEG:
        if channel in values and track_is_sound and len(evidence.legs.first):
            track_is_sound = _check_against_track(evidence, channel)
    if values.keys() >= _TOLERANCE_DEG.keys():
        _check_heading_against_course(evidence)


def _remove_if_stuck(evidence: Evidence, channel: str) -> None:
    """A compass that gives nothing but 0 while the track leads elsewhere."""
    angle_deg = evidence.values[channel]
    if not (np.abs(angle_deg) > 0).any() and median(turn_deg(evidence.track_deg)) > 30:
        evidence.values[channel] = evidence.findings.remove(channel, angle_deg, angle_deg == 0)


def along_legs(evidence: Evidence, angle_deg: NDArray) -> NDArray:
    """An angle at the start, middle and end of each leg; NaN on legs that cannot judge it."""
    legs, ratios = evidence.legs, evidence.track_ratios
    rows = np.array([legs.first, (legs.first + legs.last) // 2, legs.last])
    sampled = angle_deg[rows]
    if np.isnan(sampled).any() and len(known := np.flatnonzero(~np.isnan(angle_deg))):
        rows = known[np.minimum(np.searchsorted(known, rows), len(known) - 1)]
        rows[2] = np.where(rows[2] > legs.last, rows[1], rows[2])
        sampled = np.where((rows >= legs.first) & (rows <= legs.last), angle_deg[rows], np.nan)
    straight = (ratios > 0.8) & (ratios < 1.25) & (legs.speed_kt > _STEERING_KT)
    return np.where(straight, sampled, np.nan)


def _check_against_track(evidence: Evidence, channel: str) -> bool:
    """False if the positions are to blame."""
    values, legs = evidence.values, evidence.legs
    angle_deg = along_legs(evidence, values[channel])
    each_off_deg = turn_deg(angle_deg - evidence.track_deg)
    off_deg = each_off_deg.min(axis=0)
    if not (off_deg > _TOLERANCE_DEG[channel]).any():
        return True
    # On a leg that is short beside the fixes' last digit, the track has no course to speak of.
    grid_nm = 60 * (resolution_deg(values["lat_deg"], values["lon_deg"]) or 0)
    judged = np.flatnonzero(~np.isnan(off_deg) & (legs.run_nm > max(6 * grid_nm, 0.3)))
    off_deg = off_deg[judged]
    edges = np.flatnonzero(np.diff(off_deg > _TOLERANCE_DEG[channel], prepend=False, append=False))
    stretches = [
        (start, stop)
        for start, stop in zip(edges[::2], edges[1::2], strict=True)
        # A double-ended ferry's crossing may be shorter than that.
        if stop - start >= _LEAST_LEGS or off_deg[start:stop].min() > _REVERSED_DEG
    ]
    if not stretches:
        return True
    wrong = np.concatenate([judged[start:stop] for start, stop in stretches])
    has_course = channel == "heading_deg" and np.isfinite(evidence.first_of("cog_deg")).any()
    if not has_course and (lost := _lost_signs(evidence, channel, angle_deg[1], judged, wrong)):
        evidence.findings.warn(
            "sign_lost",
            f"The track is the mirror image of {names_of(evidence.mapping, channel)}: {lost} "
            "the wrong sign. Fixes that the course or other files contradict are repaired or "
            "rejected. If a column holds N/S or E/W,",
            *(column_line(f"{axis[:3]}_hemisphere", ["..."]) for axis in AXES),
        )
        return False
    if channel == "cog_deg" and _heading_agrees(evidence, angle_deg[1], wrong):
        cause = (
            "In places the track is far off both course and heading, which agree. Check the "
            "positions there; a run repairs or rejects those that the ship cannot have reached."
        )
        evidence.findings.warn("track_and_course_disagree", cause)
        return False
    # A fault starts and ends somewhere between the legs that are sound throughout.
    sound = judged[each_off_deg.max(axis=0)[judged] <= _TOLERANCE_DEG[channel]]
    rows = np.zeros(len(evidence.time_us), bool)
    for after in np.unique(np.searchsorted(sound, wrong)):
        begin = legs.last[sound[after - 1]] + 1 if after else 0
        rows[begin : legs.first[sound[after]] if after < len(sound) else None] = True
    signed_deg = (angle_deg[1] - evidence.track_deg)[wrong]
    _remove(evidence, channel, rows, median(turn_deg(signed_deg)), "the track")
    return True


def _heading_agrees(evidence: Evidence, cog_deg: NDArray, wrong: NDArray) -> bool:
    """Compass and receiver are two witnesses, against the track's one."""
    heading_deg = along_legs(evidence, evidence.first_of("heading_deg"))[1]
    return median(turn_deg(heading_deg - cog_deg)[wrong]) < _TOLERANCE_DEG["cog_deg"]


def _lost_signs(
    evidence: Evidence, channel: str, angle_deg: NDArray, judged: NDArray, wrong: NDArray
) -> str | None:
    """The coordinates that, with the other sign, would make the `wrong` legs follow the angle."""
    lat, lon = (evidence.values[axis][evidence.legs.first] for axis in AXES)
    track_deg = evidence.track_deg
    # Where a coordinate has both signs, either may be the wrong one.
    north, east = (each.max() > 0 for each in (lat, lon))
    mirrors = {
        "the latitude has": (north, 180 - track_deg),
        "the longitude has": (east, -track_deg),
    }
    # A heading may be reversed, but a receiver's course never is.
    if channel == "cog_deg":
        mirrors["latitude and longitude have"] = (north and east, track_deg + 180)
    fits = {
        name: may_be & (turn_deg(angle_deg - mirrored_deg) < 10)
        for name, (may_be, mirrored_deg) in mirrors.items()
    }
    # A sign is lost throughout, or from an axis or a jump on.
    at_an_axis = any(each.min() < 0.5 and each.max() > 0 for each in (lat, lon, 180 - lon))
    explained = np.any(list(fits.values()), axis=0)[wrong if at_an_axis else judged]
    return max(fits, key=lambda name: fits[name][wrong].sum()) if explained.mean() >= 0.8 else None


def _check_heading_against_course(evidence: Evidence) -> None:
    """Row by row, so that it needs no position and sees a short crossing."""
    heading_deg, cog_deg = evidence.values["heading_deg"], evidence.values["cog_deg"]
    astern = turn_deg(heading_deg - cog_deg) > _REVERSED_DEG
    if astern.any():
        astern &= evidence.first_of("sog_kt", "stw_kt") > _STEERING_KT
        if np.sum(astern[1:] & astern[:-1]) >= 2 and varies(cog_deg[astern]):
            _remove(evidence, "heading_deg", astern, 180.0, "the course")


def _remove(evidence: Evidence, channel: str, rows: NDArray, off_deg: float, of: str) -> None:
    values, findings = evidence.values, evidence.findings
    what, names = MEASURED[channel].label.split()[0], names_of(evidence.mapping, channel)
    cause = f"{names} is left out where it is far off {of} under way."
    gone = [channel]
    if channel == "heading_deg" and off_deg > _REVERSED_DEG:
        cause = f"{names} is left out where it is the reverse of {of}, as on a double-ended ferry."
        # Which end the anemometer counts from is then unknown too.
        gone += ["wind_rel_dir_deg"] * ("wind_rel_dir_deg" in values)
        cause += " So is the relative wind's direction." * (len(gone) > 1)
        unsigned = of == "the track" and not any((values[axis] < 0).any() for axis in AXES)
        if unsigned and "cog_deg" not in values:
            cause += " If the ship sailed bow first, both latitude and longitude lack their sign."
    findings.warn(f"{what}_left_out", cause)
    lines = evidence.table.lines[evidence.rows][rows & ~np.isnan(values[channel])]
    findings.notes.append(
        f"The {what} is {off_deg:.0f}° off {of} in {len(lines):,} rows ({lines_text(lines)})."
    )
    for each in gone:
        values[each] = findings.remove(each, values[each], rows)
