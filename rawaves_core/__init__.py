"""Physics and fitting: arrays in, arrays out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rawaves_core.calm_water.resistance import calm_water_resistance
    from rawaves_core.seaway import WaveSystem, added_resistance
    from rawaves_core.ship import Ship
    from rawaves_core.ship_model.fit import fit_ship_model
    from rawaves_core.ship_model.model import ShipModel
    from rawaves_core.ship_model.record import Record
    from rawaves_core.ship_model.terms import physics_terms
    from rawaves_core.transfer import transfer_function
    from rawaves_core.wind.resistance import wind_resistance

__all__ = [
    "Record",
    "Ship",
    "ShipModel",
    "WaveSystem",
    "added_resistance",
    "calm_water_resistance",
    "fit_ship_model",
    "physics_terms",
    "transfer_function",
    "wind_resistance",
]

# Imported on first use, so that `rawaves_core.constants` does not cost NumPy or SciPy.
_MODULES = {
    "Record": "ship_model.record",
    "Ship": "ship",
    "ShipModel": "ship_model.model",
    "WaveSystem": "seaway",
    "added_resistance": "seaway",
    "calm_water_resistance": "calm_water",
    "fit_ship_model": "ship_model.fit",
    "physics_terms": "ship_model.terms",
    "transfer_function": "transfer",
    "wind_resistance": "wind",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
