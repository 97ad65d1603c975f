"""Volume, areas and waterline of a hull at any draught and trim.

Sectional values vary linearly between stations. Draughts are heights above the baseline at the
perpendiculars, x = 0 and x = Lpp.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rawaves_core.hull.offsets import Hull, Station

# Entrance and run end where the waterline reaches this share of its greatest breadth
# (Liu and Papanikolaou 2020).
_SHOULDER = 0.99
# A square end has no entrance or run, but the formulas divide by them. As a share of Lpp:
_SQUARE_END = 0.001


@dataclass(frozen=True)
class Hydrostatics:
    """A bare hull afloat. Coefficients use Lpp, the greatest wetted beam and the mean draught."""

    lpp_m: float
    lwl_m: float
    los_m: float
    beam_m: float
    volume_m3: float
    wetted_surface_m2: float
    waterplane_area_m2: float
    lcb_from_ap_m: float
    lcf_from_ap_m: float
    kb_m: float
    block_coefficient: float
    prismatic_coefficient: float
    midship_coefficient: float
    waterplane_coefficient: float
    entrance_length_m: float
    run_length_m: float


def wetted_stations(
    hull: Hull, draught_fore_m: float, draught_aft_m: float | None, lpp_m: float | None
) -> list[Station]:
    """Every station, cut at the waterline."""
    draught_aft_m = draught_fore_m if draught_aft_m is None else draught_aft_m
    for name, value in (("draught", draught_fore_m), ("draught", draught_aft_m), ("lpp_m", lpp_m)):
        if value is not None and not 0 < value < np.inf:
            raise ValueError(f"{name} must be above 0 m, got {value}")
    trim_m = draught_fore_m - draught_aft_m
    if trim_m and lpp_m is None:
        raise ValueError("a trimmed waterline needs lpp_m, to place the fore perpendicular")
    slope = trim_m / lpp_m if lpp_m else 0.0
    stations = [station.below(draught_aft_m + slope * station.x_m) for station in hull.stations]
    if not any(station.y_m[-1] > 0 for station in stations):
        raise ValueError(
            f"the offsets have no waterline at a draught of {draught_fore_m:g} m: their z_m runs "
            f"from {min(hull.z_m):g} to {max(hull.z_m):g} m above the baseline"
        )
    return stations


def waterline(
    hull: Hull,
    draught_fore_m: float,
    draught_aft_m: float | None = None,
    lpp_m: float | None = None,
) -> tuple[NDArray, NDArray]:
    """`x_m` and half-breadth `y_m` of the waterline from aft to fore; level with one draught."""
    return _waterline(wetted_stations(hull, draught_fore_m, draught_aft_m, lpp_m))


def hydrostatics(
    hull: Hull,
    draught_fore_m: float,
    draught_aft_m: float | None = None,
    lpp_m: float | None = None,
) -> Hydrostatics:
    """Hydrostatics at a draught; level with one draught.

    Without `lpp_m`, the fore perpendicular is where this waterline ends.
    """
    stations = wetted_stations(hull, draught_fore_m, draught_aft_m, lpp_m)
    mean_draught_m = (draught_fore_m + (draught_aft_m or draught_fore_m)) / 2
    x_m = np.array([station.x_m for station in stations])
    area_m2 = np.array([station.area_m2 for station in stations])
    moment_m3 = [2 * _moment(station.z_m, station.y_m) for station in stations]
    line_x_m, line_y_m = _waterline(stations)
    if lpp_m is None:
        _check_datum(line_x_m, None)
        lpp_m = float(line_x_m[-1])
    beam_m = 2 * max(float(station.y_m.max()) for station in stations)
    volume_m3 = float(np.trapezoid(area_m2, x_m))
    waterplane_m2 = 2 * float(np.trapezoid(line_y_m, line_x_m))
    return Hydrostatics(
        lpp_m=float(lpp_m),
        lwl_m=float(np.ptp(line_x_m)),
        los_m=float(np.ptp(x_m[_extent(area_m2)])),
        beam_m=beam_m,
        volume_m3=volume_m3,
        wetted_surface_m2=_wetted_surface_m2(stations),
        waterplane_area_m2=waterplane_m2,
        lcb_from_ap_m=_moment(x_m, area_m2) / volume_m3,
        lcf_from_ap_m=2 * _moment(line_x_m, line_y_m) / waterplane_m2,
        kb_m=float(np.trapezoid(moment_m3, x_m)) / volume_m3,
        block_coefficient=volume_m3 / (lpp_m * beam_m * mean_draught_m),
        prismatic_coefficient=volume_m3 / (lpp_m * float(area_m2.max())),
        midship_coefficient=float(area_m2.max()) / (beam_m * mean_draught_m),
        waterplane_coefficient=waterplane_m2 / (lpp_m * beam_m),
        entrance_length_m=_distance_to_shoulder_m(line_x_m[::-1], line_y_m[::-1]),
        run_length_m=_distance_to_shoulder_m(line_x_m, line_y_m),
    )


def particulars(hull: Hull, draught_m: float, lpp_m: float | None = None) -> dict[str, float]:
    """The keys of a `Ship` that follow from its offsets at the design draught."""
    top_m = max(hull.z_m)
    if draught_m > 1.001 * top_m:
        raise ValueError(
            f"the offsets end {top_m:g} m above the baseline, below the draught of {draught_m:g} m"
        )
    _check_datum(waterline(hull, draught_m)[0], lpp_m)
    afloat = hydrostatics(hull, draught_m, lpp_m=lpp_m)
    keys = (
        "lpp_m",
        "beam_m",
        "block_coefficient",
        "prismatic_coefficient",
        "waterplane_coefficient",
        "lcb_from_ap_m",
        "lwl_m",
        "los_m",
        "wetted_surface_m2",
    )
    stations = wetted_stations(hull, draught_m, None, None)
    return {
        "design_draught_m": float(draught_m),
        **{key: getattr(afloat, key) for key in keys},
        "entrance_length_m": max(afloat.entrance_length_m, _SQUARE_END * afloat.lpp_m),
        "run_length_m": max(afloat.run_length_m, _SQUARE_END * afloat.lpp_m),
        "transom_area_m2": stations[0].area_m2,
        **_bulb(min(stations, key=lambda station: abs(station.x_m - afloat.lpp_m))),
    }


def _bulb(stem: Station) -> dict[str, float]:
    """Holtrop's bulb: the section at the fore perpendicular, if it is widest under water."""
    if stem.y_m.max() <= 2 * stem.y_m[-1]:
        return {"bulb_area_m2": 0.0}
    height_m = 2 * _moment(stem.z_m, stem.y_m) / stem.area_m2
    return {"bulb_area_m2": stem.area_m2, "bulb_height_m": height_m}


def _check_datum(line_x_m: NDArray, lpp_m: float | None) -> None:
    """Catch offsets that are measured from amidships, or are in another unit or scale."""
    aft_m, fore_m = line_x_m[[0, -1]]
    span = f"the waterline of the offsets runs from x_m = {aft_m:g} to {fore_m:g}"
    if abs(aft_m) > 0.2 * (fore_m - aft_m):
        raise ValueError(f"{span}, but x_m must be measured forward from the aft perpendicular")
    if lpp_m is not None and not 0.85 < fore_m / lpp_m < 1.15:
        raise ValueError(f"{span}, which does not fit an lpp_m of {lpp_m:g}; check unit and scale")


def _extent(values: NDArray) -> slice:
    """The stations at which `values` is positive, and the one at each end where it has run out."""
    present = np.flatnonzero(values > 0)
    return slice(max(present[0] - 1, 0), present[-1] + 2)


def _waterline(stations: list[Station]) -> tuple[NDArray, NDArray]:
    x_m, y_m = np.array([(station.x_m, station.y_m[-1]) for station in stations]).T
    extent = _extent(y_m)
    return x_m[extent], y_m[extent]


def _moment(x: NDArray, f: NDArray) -> float:
    """∫ x f dx, exact for f linear between the points."""
    return float(np.diff(x) @ (f[:-1] * (2 * x[:-1] + x[1:]) + f[1:] * (x[:-1] + 2 * x[1:])) / 6)


def _distance_to_shoulder_m(x_m: NDArray, y_m: NDArray) -> float:
    shoulder_m = _SHOULDER * y_m.max()
    first = int(np.argmax(y_m >= shoulder_m))
    crossing = slice(max(first - 1, 0), first + 1)
    return float(abs(np.interp(shoulder_m, y_m[crossing], x_m[crossing]) - x_m[0]))


def _wetted_surface_m2(stations: list[Station]) -> float:
    """Girths integrated along the hull, enlarged by the slope of the plating between stations.

    Flat ends, such as an immersed transom, are not counted.
    """
    x_m, girth_m, area_m2 = np.array([(s.x_m, _girth_m(s), s.area_m2) for s in stations]).T
    along_m2 = np.diff(x_m) * (girth_m[:-1] + girth_m[1:]) / 2
    return float(np.hypot(along_m2, np.diff(area_m2)).sum())


def _girth_m(station: Station) -> float:
    on_hull = station.y_m[:-1] + station.y_m[1:] > 0
    return 2 * float(np.hypot(np.diff(station.y_m), np.diff(station.z_m))[on_hull].sum())
