"""The keys that describe a class of ships, and the geometry that follows from them."""

from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rawaves_core.checks import Floats, positive
from rawaves_core.ship.appendages import Appendage
from rawaves_core.ship.speed_power import SpeedPowerCurve
from rawaves_core.ship.wind_tables import WindTable, ittc_table

if TYPE_CHECKING:
    from rawaves_core.hull import Hull

# None, typed so that a key which is always filled after construction can be declared as filled.
_ESTIMATE: Any = None


@dataclass(frozen=True)
class Particulars:
    """The keys as they are given. `Ship` checks them and fills in the rest."""

    lpp_m: float
    beam_m: float
    design_draught_m: float
    block_coefficient: float
    _: KW_ONLY
    ship_type: str = _ESTIMATE
    entrance_length_m: float = _ESTIMATE
    run_length_m: float = _ESTIMATE
    gyradius_ratio: float = _ESTIMATE
    lwl_m: float = _ESTIMATE
    los_m: float = _ESTIMATE
    wetted_surface_m2: float = _ESTIMATE
    prismatic_coefficient: float = _ESTIMATE
    waterplane_coefficient: float = _ESTIMATE
    lcb_from_ap_m: float = _ESTIMATE
    bulb_area_m2: float = _ESTIMATE
    bulb_height_m: float = _ESTIMATE
    transom_area_m2: float = _ESTIMATE
    half_entrance_angle_deg: float | None = None
    stern_coefficient: float = 0.0
    propellers: int = _ESTIMATE
    propeller_diameter_m: float = _ESTIMATE
    propeller_pitch_ratio: float | None = None
    propeller_blades: int = 4
    rudders: int | None = None
    shaft_brackets: int | None = None
    shaft_bossings: int | None = None
    thruster_diameters_m: tuple[float, ...] = ()
    appendages: tuple[Appendage, ...] = ()
    frontal_area_m2: float = _ESTIMATE
    wind_table: str | WindTable = _ESTIMATE
    anemometer_height_m: float | None = None
    wind_profile_exponent: float = 1 / 7
    propulsive_efficiency: float = _ESTIMATE
    mechanical_efficiency: float = _ESTIMATE
    mcr_kw: float | None = None
    sfoc_g_kwh: float | None = None
    co2_t_per_t_fuel: float = 3.114  # heavy fuel oil, IMO MEPC.364(79)
    speed_power_curves: tuple[SpeedPowerCurve, ...] = ()
    offsets: "Hull | None" = field(default=None, repr=False)

    @property
    def midship_coefficient(self) -> float:
        return self.block_coefficient / self.prismatic_coefficient

    @property
    def slenderness(self) -> float:
        """L/∇^(1/3) at design draught."""
        return self.lpp_m / float(self.displacement_m3_at(self.design_draught_m)) ** (1 / 3)

    @property
    def wind_coefficients(self) -> WindTable:
        """The table that `wind_table` is, or names."""
        table = self.wind_table
        return ittc_table(table) if isinstance(table, str) else table

    def block_coefficient_at(self, mean_draught_m: ArrayLike) -> Floats:
        """C_B(T) = 1 - (1 - C_B,design) (T_design / T)^(1/3), a common rule of thumb.

        It would turn negative for a ship nearly out of the water, so it ends at half of C_B,design.
        """
        ratio = self.design_draught_m / positive("mean_draught_m", mean_draught_m)
        design = self.block_coefficient
        return np.maximum(design - (1 - design) * (np.cbrt(ratio) - 1), design / 2)

    def displacement_m3_at(self, mean_draught_m: ArrayLike) -> Floats:
        """Displaced volume at a mean draught."""
        block = self.block_coefficient_at(mean_draught_m)
        return block * self.lpp_m * self.beam_m * np.asarray(mean_draught_m, dtype=float)

    def frontal_area_m2_at(self, mean_draught_m: ArrayLike) -> Floats:
        """A_X = A_X,design + B (T_design - T), as in ISO 19030-2; at least half of A_X,design."""
        rise_m = self.design_draught_m - positive("mean_draught_m", mean_draught_m)
        return np.maximum(self.frontal_area_m2 + self.beam_m * rise_m, self.frontal_area_m2 / 2)
