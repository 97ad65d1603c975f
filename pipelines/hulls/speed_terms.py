"""The physics of a class on a grid of draught, speed and weather, which `speed_tables` reads."""

import numpy as np
import polars as pl

from ingest.config import VesselClass
from rawaves_core.constants import KNOT_MS
from rawaves_core.propulsion.propeller import design_speed_ms
from rawaves_core.seaway import WaveSystem
from rawaves_core.ship_model.terms import physics_terms, wind_sea
from rawaves_core.transfer import resolve_method
from rawaves_core.wind.resistance import relative_wind, wind_resistance

# Where wind and sea come from, in degrees from ahead.
_SECTORS = {"head": 0.0, "bow": 45.0, "beam": 90.0, "quarter": 135.0, "following": 180.0}
_DRAUGHT_RATIOS = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1)
_COSTLY_DRAUGHT_RATIOS = (0.6, 0.8, 1.0)  # strip theory takes seconds for each
_BEAUFORTS = np.arange(9)
_SPEED_RATIOS = 0.4, 1.2  # of the design speed


def speed_terms(vessel_class: VesselClass) -> pl.DataFrame:
    """Rows of store.speed_terms. Each force blows at 0.836 B^1.5 m/s, with the sea it raises."""
    ship = vessel_class.ship
    slowest_kt, fastest_kt = np.multiply(_SPEED_RATIOS, design_speed_ms(ship) / KNOT_MS)
    costly = getattr(resolve_method(vessel_class.transfer_function), "costly", False)
    ratios = _COSTLY_DRAUGHT_RATIOS if costly else _DRAUGHT_RATIOS
    axes = (
        np.round(np.multiply(ratios, ship.design_draught_m), 3),
        np.arange(max(np.floor(slowest_kt), 1), np.ceil(fastest_kt) + 1),
        _BEAUFORTS,
        np.arange(len(_SECTORS)),
    )
    draught_m, stw_kt, beaufort, sector = (x.ravel() for x in np.meshgrid(*axes, indexing="ij"))
    speed_ms, wind_ms = stw_kt * KNOT_MS, 0.836 * beaufort**1.5
    from_deg = np.array(list(_SECTORS.values()))[sector.astype(int)]
    felt = relative_wind(wind_ms, from_deg, speed_ms, 0.0)
    loading: dict = {"draught_fore_m": draught_m, "draught_aft_m": draught_m}
    loading["calm_water"] = vessel_class.calm_water
    terms = physics_terms(
        ship,
        speed_ms,
        [WaveSystem(*wind_sea(wind_ms), 180 - from_deg)],
        wind_n=wind_resistance(ship, *felt, speed_ms, mean_draught_m=draught_m),
        transfer_function=vessel_class.transfer_function,
        quadrature=vessel_class.quadrature,
        **loading,
    )
    warm = physics_terms(ship, speed_ms, sea_temp_c=25.0, **loading)
    columns = {name: values for name, values in vars(terms).items() if name != "speed_ms"}
    columns |= {"stw_kt": stw_kt, "beaufort": beaufort, "draught_m": draught_m}
    columns["per_degree"] = np.log(warm.calm_kw / terms.calm_kw) / 10
    grid = pl.DataFrame(columns).with_columns(
        class_id=pl.lit(vessel_class.id), sector=pl.Series(list(_SECTORS)).gather(sector)
    )
    return grid.drop_nans()  # where the transfer function does not hold
