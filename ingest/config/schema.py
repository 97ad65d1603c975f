"""The shape of `[method]` and `[classes.X]`. What values a ship can have is the core's to say."""

from dataclasses import fields
from typing import Any

from pydantic import BaseModel, ConfigDict, create_model

from ingest.config.costs import Costs
from rawaves_core.ship import Ship


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class MethodTable(Table):
    transfer_function: str = "mittendorf"
    quadrature: str = "converged"
    calm_water: str = "hollenbach"


class AppendageTable(Table):
    area_m2: float
    form_factor: float = 1.4


class CurveTable(Table):
    """One speed–power curve: its points, or the two columns of a file that hold them."""

    draught_m: float
    trim_m: float | None = None
    speed_kt: tuple[float, ...] | None = None
    power_kw: tuple[float, ...] | None = None
    file: str | None = None
    speed_column: str = "speed_kt"
    power_column: str = "power_kw"


class WindCoefficientTable(Table):
    angle_deg: tuple[float, ...]
    cx: tuple[float, ...] | None = None
    drag_coefficient: tuple[float, ...] | None = None


class ClassOptions(Costs):
    """The keys of a class that are not a ship's plain particulars.

    Its prices stand among them, as its methods do, or in a table `costs` of their own.
    """

    costs: Costs = Costs()
    transfer_function: str | None = None
    quadrature: str | None = None
    calm_water: str | None = None
    offsets: str | None = None
    appendages: tuple[AppendageTable, ...] = ()
    # Each is a name or path, or is written out: see `class_tables`.
    speed_power: Any = None
    wind_table: Any = None


_TYPES: dict[str, Any] = {"ship_type": str, "thruster_diameters_m": tuple[float, ...]}
# Every one is optional here, since offsets can stand in for the required ones.
PARTICULARS: dict[str, Any] = {
    key.name: (_TYPES.get(key.name, float) | None, None)
    for key in fields(Ship)
    if key.name not in (*ClassOptions.model_fields, "speed_power_curves", "_estimated")
}
ClassTable = create_model("ClassTable", __base__=ClassOptions, **PARTICULARS)
