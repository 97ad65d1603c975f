"""Which form a log's positions have, told by their digits and by the logged speed."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import AXES
from ingest.logs.columns.sources import Mapping, line_for, names_of
from ingest.logs.findings import Findings, column_line
from ingest.logs.series import HOUR_US, median, varies
from ingest.logs.values.position_cells import Coordinate, resolution_deg, to_degrees
from ingest.logs.values.position_parts import refuse_swapped
from ingest.logs.values.track_legs import find_legs

_SENTINELS = (999, 999.9, 999.99, 8888, 9999, 9999.9, 32767, 32768, 65535, 88888, 99999)
# The share of valid fixes. Of decimal degrees, 60 % are valid as degrees.minutes by chance.
_LEAST_SHARE = {"deg": 0.5, "nmea": 0.85, "deg.min": 0.98, "rad": 0.98}
# Whole numbers in which receivers count positions; AIS counts ten-thousandths of a minute.
_SCALES = (1e-7, 1e-6, 1 / 600_000, 1e-5, 1e-4)
_FORM_NAMES = {"deg.min": "degrees.minutes", "nmea": "NMEA ddmm.mmm", "rad": "radians"}


def in_degrees(
    time_us: NDArray,
    coordinates: dict[str, Coordinate],
    speed_kt: NDArray | None,
    mapping: Mapping,
    findings: Findings,
) -> tuple[NDArray, NDArray, str]:
    """Latitude, longitude in [-180, 360] and the form they came in. Non-fixes are NaN."""
    lat, lon = (_without_sentinels(axis, coordinates[axis].numbers, findings) for axis in AXES)
    # A receiver without a fix writes 0/0, and AIS writes 91/181.
    no_fix = ((lat == 0) & (lon == 0)) | ((lat == 91) & (np.abs(lon) <= 181))
    lat, lon = findings.remove("lat_deg", lat, no_fix), findings.remove("lon_deg", lon, no_fix)
    sources = [mapping[axis][0] for axis in AXES]
    stated = [s.unit if s.unit_from == "fleet.toml" or s.unit != "deg" else None for s in sources]
    if all(coordinate.with_minutes for coordinate in coordinates.values()):
        forms = ["deg", "deg"]
    elif any(stated):
        forms = [stated[0] or stated[1] or "deg", stated[1] or stated[0] or "deg"]
        _check_stated(lat, lon, forms, mapping, findings)
    else:
        lettered = bool(coordinates["lat_deg"].letters)
        forms = [_detect(time_us, lat, lon, speed_kt, lettered, mapping, findings)] * 2
    if "lat_deg" in findings.left_out:
        lat = lon = np.full(len(lat), np.nan)
    elif no_fix.any() and not np.isfinite(lat + lon).any():
        findings.warn("no_fix", "The log has no fix at all, so it is read without a position.")
    lat, lon = to_degrees(lat, forms[0]), to_degrees(lon, forms[1])
    lat = findings.remove("lat_deg", lat, np.abs(lat) > 90)
    lon = findings.remove("lon_deg", lon, (lon < -180) | (lon > 360))
    return lat, lon, forms[0]


def _without_sentinels(axis: str, numbers: NDArray, findings: Findings) -> NDArray:
    size = np.abs(numbers)
    if not (size > 360).any():
        return numbers
    return findings.remove(axis, numbers, np.isin(size, _SENTINELS) | np.isinf(size))


def _fits(lat: NDArray, lon: NDArray, form: str) -> bool:
    """Whether nearly every fix is a position when read in this form."""
    step = len(lat) // 500 + 1
    lat, lon = lat[::step], lon[::step]
    valid = (np.abs(to_degrees(np.array([lat, lon]), form)) <= [[90], [360]]).all(axis=0)
    n_valid, n_fixes = valid.sum(), np.isfinite(lat + lon).sum()
    if form == "deg.min" and 0.9 * n_fixes <= n_valid < 0.98 * n_fixes:
        n_valid += _averaged_across_a_degree(lat) + _averaged_across_a_degree(lon)
    return bool(n_valid >= _LEAST_SHARE[form] * n_fixes)


def _averaged_across_a_degree(numbers: NDArray) -> int:
    """How many values are like 31.76 between 31.59 and 32.01: a logger's mean of the two."""
    size = np.abs(numbers)
    low, high = np.fmin(size[:-2], size[2:]), np.fmax(size[:-2], size[2:])
    flanked = (low % 1 > 0.55) & (high % 1 < 0.05) & (np.floor(high) == np.floor(low) + 1)
    return int(np.sum(flanked & (size[1:-1] % 1 > 0.6)))


def _check_stated(
    lat: NDArray, lon: NDArray, forms: list[str], mapping: Mapping, findings: Findings
) -> None:
    if forms[0] == forms[1] and not _fits(lat, lon, forms[0]) and _moves(lat, lon):
        other = next((form for form in ("deg", "nmea") if _fits(lat, lon, form)), None)
        if other is None:
            _leave_out(None, mapping, findings)
            return
        findings.refuse(
            f"the positions are said to be in {forms[0]}, but values such as {median(lat):g} and "
            f"{median(lon):g} are not. If they are in {other},",
            *(line_for(mapping, axis, other) for axis in AXES),
        )


def _moves(lat: NDArray, lon: NDArray) -> bool:
    return varies(lat + lon)


def _leave_out(scale: float | None, mapping: Mapping, findings: Findings) -> None:
    """`scale` is one with which the track matches the speed."""
    cause = (
        f"{names_of(mapping, 'lat_deg')} and {names_of(mapping, 'lon_deg')} are no position in "
        "degrees, degrees.minutes or NMEA form, and are left out."
    )
    if scale is None:
        findings.leave_out("lat_deg", "position_left_out", f"{cause} Export them in degrees.")
    else:
        lines = (line_for(mapping, axis, "deg", scale) for axis in AXES)
        cause += " The track matches the speed once they are scaled. For that,"
        findings.leave_out("lat_deg", "position_left_out", cause, *lines, sure=True)


def _scale(time_us: NDArray, lat: NDArray, lon: NDArray, speed_kt: NDArray | None) -> float | None:
    for scale in _SCALES:
        scaled = lat * scale, lon * scale
        misfit = _misfits(time_us, *scaled, speed_kt, ["deg"]) if _fits(*scaled, "deg") else {}
        if misfit.get("deg", np.inf) < 0.15:
            return scale
    return None


def _detect(
    time_us: NDArray,
    lat: NDArray,
    lon: NDArray,
    speed_kt: NDArray | None,
    lettered: bool,
    mapping: Mapping,
    findings: Findings,
) -> str:
    has_fix = np.isfinite(lat + lon)
    forms = [form for form in ("deg", "deg.min", "nmea", "rad") if _fits(lat, lon, form)]
    if not has_fix.any() or forms == ["deg"]:
        return "deg"
    if not forms and _moves(lat, lon) and not _seem_swapped(lat, lon):
        _leave_out(_scale(time_us, lat, lon, speed_kt), mapping, findings)
        return "deg"
    if not np.any((lat % 1 > 0) | (lon % 1 > 0)) and "deg" in forms and _moves(lat, lon):
        findings.warn(
            "position_coarse",
            "Positions are whole degrees only. If their minutes are in other columns,",
            *(column_line(f"{axis[:3]}_minutes", ["..."]) for axis in AXES),
        )
    misfit = _misfits(time_us, lat, lon, speed_kt, forms)
    form = min(misfit, key=lambda form: misfit[form], default="deg")
    # A winding track is short of its run as well, so the speed alone must fit closely.
    digits_agree = form != "deg.min" or lettered or _skips(lat) + _skips(lon) > 0
    said_degrees = mapping["lat_deg"][0].unit_from == "file"
    if misfit.get(form, np.inf) > (0.2 if digits_agree else 0.03 if said_degrees else 0.07):
        return _by_digits(lat, lon, forms, lettered, bool(misfit), mapping, findings)
    lines = [line_for(mapping, axis, form) for axis in AXES]
    if said_degrees and not digits_agree:
        findings.refuse(
            "the positions are said to be in degrees, but the track matches the speed only if "
            '28.40 means 28°40′. If it does (else write "deg"),',
            *lines,
            sure=True,
        )
    elif form != "deg":
        findings.assume(
            "position_format",
            f"Positions are read as {_FORM_NAMES[form]}: only so does the track match the speed. "
            "To settle it for days in port too,",
            *lines,
            sure=True,
        )
    return form


def _misfits(
    time_us: NDArray, lat: NDArray, lon: NDArray, speed_kt: NDArray | None, forms: list[str]
) -> dict[str, float]:
    """For each form, how far the track's length is from the run; nothing if the run is short."""
    # A leg must be long beside the last digit, which as minutes is 100 times its value.
    shortest_nm = 8 * min(100 * (resolution_deg(lat, lon) or 0), 1.0)
    legs = find_legs(time_us, np.isfinite(lat + lon), speed_kt, int(shortest_nm * HOUR_US / 8) + 1)
    long = legs.run_nm >= shortest_nm
    misfit = {}
    for form in forms if long.any() else ():
        ratio = median(legs.ratios(to_degrees(lat, form), to_degrees(lon, form))[long])
        misfit[form] = float(abs(np.log(ratio))) if ratio > 0 else np.inf
    return misfit


def _by_digits(
    lat: NDArray,
    lon: NDArray,
    forms: list[str],
    lettered: bool,
    under_way: bool,
    mapping: Mapping,
    findings: Findings,
) -> str:
    """The form of positions on which the speed is silent, as in port."""
    if "deg" not in forms:
        if _seem_swapped(lat, lon):
            refuse_swapped(mapping, "seem to be swapped", findings)
            return "deg"
        return "nmea" if "nmea" in forms else "deg"
    if "deg.min" not in forms:
        return "deg"
    hundredths = bool(np.nanmax(np.abs(np.round(lat + lon, 2) - (lat + lon))) < 1e-9)
    form = "deg.min" if _skips(lat) + _skips(lon) >= 2 or (lettered and hundredths) else "deg"
    if form != "deg" or (not under_way and (lettered or hundredths)):
        other = "deg" if form != "deg" else "deg.min"
        findings.assume(
            "position_format",
            f"Positions are taken as {_FORM_NAMES.get(form, 'decimal degrees')}, which the "
            "logged speed could not confirm. If that is wrong,",
            *(line_for(mapping, axis, other) for axis in AXES),
        )
    return form


def _seem_swapped(lat: NDArray, lon: NDArray) -> bool:
    return abs(median(lat)) <= 180 and abs(median(lon)) <= 90 and _moves(lat, lon)


def _skips(numbers: NDArray) -> int:
    """Whole degrees at which the value leaps by 0.40, as from 28.59 to 29.00."""
    numbers = numbers[np.isfinite(numbers)]
    steps = np.abs(np.diff(numbers))
    leaps = (steps > 0.39) & (np.abs(np.diff(to_degrees(numbers, "deg.min"))) < 0.1)
    return len(np.unique(np.floor(np.maximum(numbers[1:], numbers[:-1]))[leaps]))
