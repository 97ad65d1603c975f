"""A class of ships. Four particulars describe it; the rest is given or estimated."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from rawaves_core.checks import number, one_of
from rawaves_core.ship.appendages import Appendage
from rawaves_core.ship.estimates import SHIP_TYPES, estimates
from rawaves_core.ship.keys import Particulars
from rawaves_core.ship.lines import FROM_LINES, as_hull, from_lines
from rawaves_core.ship.speed_power import SpeedPowerCurve
from rawaves_core.ship.wind_tables import ITTC_CX, WindTable


class ShipError(ValueError):
    """Impossible particulars. Each argument is one problem, and starts with its key."""

    def __str__(self) -> str:
        return "; ".join(self.args)


@dataclass(frozen=True)
class Ship(Particulars):
    """The particulars of a class, at design draught. The keys are those of `fleet.toml`.

    What is left out comes from the `offsets`, or is estimated and listed in `assumptions`.
    `dataclasses.replace` finds those values afresh from the new particulars. `offsets` is a
    `Hull`, such as `ingest.offsets.read_offsets(path)`, or a table of x_m, z_m and y_m.
    """

    # Key, value and source of each estimate. `dataclasses.replace` hands this on, which is how
    # the new ship tells an old estimate from a given value.
    _estimated: tuple[tuple[str, Any, str], ...] = field(
        default=(), kw_only=True, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        fill = partial(object.__setattr__, self)
        for key, value, _ in self._estimated:
            if getattr(self, key) == value:
                fill(key, None)
        for option in _KEYS[4:]:
            if getattr(self, option.name) is None:
                fill(option.name, option.default)
        for name, value in checked({key.name: getattr(self, key.name) for key in _KEYS}).items():
            fill(name, value)
        if problems := tuple(_contradictions(self)):
            raise ShipError(*problems)

        try:
            measured = list(from_lines(self))
        except ValueError as error:
            raise ShipError(f"offsets do not fit this ship: {error}") from None
        estimated = []
        for name, value, source in chain(measured, estimates(self)):
            if getattr(self, name) is None:
                fill(name, value)
                estimated.append((name, value, source))
        fill("_estimated", tuple(estimated))

    @property
    def assumptions(self) -> tuple[tuple[str, str], ...]:
        """A code and a sentence for each particular that is estimated, or done without."""
        estimated = tuple(
            (f"estimated_{key}", f"{key} = {_shown(value)}: {source}")
            for key, value, source in self._estimated
            if source != FROM_LINES
        )
        if self.anemometer_height_m is not None:
            return estimated
        detail = "anemometer_height_m is not given: measured wind is not corrected for height"
        return (*estimated, ("no_anemometer_height", detail))


_KEYS = tuple(key for key in fields(Ship) if not key.name.startswith("_"))
REQUIRED_KEYS = tuple(key.name for key in _KEYS[:4])


def _shown(value: object) -> str:
    return f"{float(f'{value:.4g}'):g}" if isinstance(value, float) else str(value)


def _count(name: str, value: object, low: int, high: int) -> int:
    count = number(name, value, low, high)
    if not count.is_integer():
        raise ValueError(f"{name} must be a whole number, but is {count:g}")
    return int(count)


def _several(name: str, values: Any, kind: type) -> tuple:
    if not isinstance(values, list | tuple) or not all(isinstance(item, kind) for item in values):
        raise ValueError(f"{name} must be a list of {kind.__name__}, but is {values!r}")
    return tuple(values)


def _diameters(name: str, values: Any) -> tuple[float, ...]:
    if np.ndim(values) != 1:
        raise ValueError(f"{name} must be a list with one diameter per tunnel, but is {values!r}")
    return tuple(number(name, value, 0, 10, above=True) for value in values)


def _curves(name: str, values: Any) -> tuple[SpeedPowerCurve, ...]:
    curves = sorted(_several(name, values, SpeedPowerCurve), key=lambda curve: curve.draught_m)
    for lighter, deeper in pairwise(curves):
        if lighter.draught_m == deeper.draught_m:
            raise ValueError(f"{name} has two curves for a draught of {deeper.draught_m:g} m")
    return tuple(curves)


def _wind_table(name: str, value: object) -> object:
    return value if isinstance(value, WindTable) else one_of(name, value, ITTC_CX)


def _above_zero(high: float = math.inf) -> Callable[[str, Any], float]:
    return partial(number, low=0, high=high, above=True)


# Wide enough for a towing-tank model and for the largest ship; narrow enough to catch per cent
# for a fraction, or millimetres for metres.
_RULES: dict[str, Callable[[str, Any], object]] = {
    "lpp_m": partial(number, low=0.1, high=1000),
    "beam_m": partial(number, low=0.01, high=200),
    "design_draught_m": partial(number, low=0.005, high=50),
    "block_coefficient": partial(number, low=0.2, high=1),
    "ship_type": partial(one_of, valid=SHIP_TYPES),
    "gyradius_ratio": partial(number, low=0.1, high=0.5),
    "prismatic_coefficient": partial(number, low=0.3, high=1),
    "waterplane_coefficient": partial(number, low=0.3, high=1.1),
    "bulb_area_m2": partial(number, low=0),
    "transom_area_m2": partial(number, low=0),
    "half_entrance_angle_deg": _above_zero(89),
    "stern_coefficient": partial(number, low=-25, high=10),
    "propellers": partial(_count, low=1, high=2),
    "propeller_pitch_ratio": partial(number, low=0.5, high=1.4),  # the range of the B-series
    "propeller_blades": partial(_count, low=2, high=7),
    "rudders": partial(_count, low=0, high=2),
    "shaft_brackets": partial(_count, low=0, high=2),
    "shaft_bossings": partial(_count, low=0, high=2),
    "thruster_diameters_m": _diameters,
    "appendages": partial(_several, kind=Appendage),
    "wind_table": _wind_table,
    "anemometer_height_m": _above_zero(150),
    "wind_profile_exponent": partial(number, low=0, high=0.5),
    "propulsive_efficiency": _above_zero(1),
    "mechanical_efficiency": _above_zero(1),
    "mcr_kw": _above_zero(5e5),
    "sfoc_g_kwh": partial(number, low=50, high=1000),
    "co2_t_per_t_fuel": partial(number, low=0, high=4),
    "speed_power_curves": _curves,
    "offsets": as_hull,
}


def checked(particulars: Mapping[str, object]) -> dict[str, Any]:
    """Any of a ship's keys, each checked on its own and in its plain, hashable form."""
    result, problems = {}, []
    for key, value in particulars.items():
        if value is None and key not in REQUIRED_KEYS:
            continue
        try:
            result[key] = _RULES.get(key, _above_zero())(key, value)
        except ValueError as error:
            problems.append(str(error))
    if problems:
        raise ShipError(*problems)
    return result


def _contradictions(ship: Ship) -> Iterator[str]:
    """Given particulars that cannot belong to one hull."""
    length, beam, draught = ship.lpp_m, ship.beam_m, ship.design_draught_m
    girth_area_m2 = length * (beam + 2 * draught)
    limits = {
        "beam_m": (0, length),
        "design_draught_m": (0, length),
        "lwl_m": (0.7 * length, 1.3 * length),
        "los_m": (ship.lwl_m or 0.7 * length, 1.4 * length),
        "entrance_length_m": (0, length),
        "run_length_m": (
            0,
            max(ship.lwl_m or 1.015 * length, length) - (ship.entrance_length_m or 0),
        ),
        "lcb_from_ap_m": (0.3 * length, 0.7 * length),
        "prismatic_coefficient": (ship.block_coefficient, 1),
        "wetted_surface_m2": (0.3 * girth_area_m2, 2 * girth_area_m2),
        "bulb_area_m2": (0, beam * draught / 2),
        "bulb_height_m": (0, draught),
        "transom_area_m2": (0, beam * draught),
        "propeller_diameter_m": (0, 1.5 * draught),
        "frontal_area_m2": (0, 10 * beam**2),
    }
    for key, (low, high) in limits.items():
        value = getattr(ship, key)
        # The slack lets through values that agree but for rounding.
        if value is not None and not low * 0.999 <= value <= high * 1.001:
            bound = f"at least {low:.5g}" if value < low else f"at most {high:.5g}"
            other = _RESTS_ON.get(key, "this hull")
            yield f"{key} must be {bound} to fit {other}, but is {value:g}"


_RESTS_ON = {
    "beam_m": "lpp_m",
    "design_draught_m": "lpp_m",
    "los_m": "lpp_m and lwl_m",
    "run_length_m": "the hull behind entrance_length_m",
    "lcb_from_ap_m": "lpp_m (it is measured from the aft perpendicular)",
    "prismatic_coefficient": "block_coefficient",
}
