"""One `[classes.X]` table, with the files that it names, as a ship and its methods."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ingest.config import class_tables, methods
from ingest.config.costs import COST_KEYS, Costs, class_costs
from ingest.config.problems import Place, Problems, shown
from ingest.config.schema import (
    PARTICULARS,
    ClassOptions,
    ClassTable,
    CurveTable,
    MethodTable,
    WindCoefficientTable,
)
from ingest.errors import InputError
from rawaves_core.calm_water.resistance import calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship.appendages import Appendage
from rawaves_core.ship.particulars import REQUIRED_KEYS, Ship, ShipError, checked
from rawaves_core.ship.speed_power import SpeedPowerCurve

if TYPE_CHECKING:
    from rawaves_core.transfer import TransferMethod


@dataclass(frozen=True)
class VesselClass:
    """Sister ships and the methods for them.

    `fingerprint` changes with any key but a price, and with the content of any file named.
    """

    id: str
    ship: Ship
    transfer_function: "str | TransferMethod"
    transfer_function_name: str
    calm_water: str
    quadrature: str
    fingerprint: str
    costs: Costs | None = None


def check_methods(table: MethodTable | ClassOptions, place: Place, problems: Problems) -> None:
    for key in MethodTable.model_fields:
        if (name := getattr(table, key)) is not None:
            try:
                methods.check_name(key, name)
            except ValueError as error:
                problems.add_keyed(place, str(error))


def load_class(
    class_id: str,
    written: object,
    defaults: MethodTable,
    costs: Costs,
    folder: Path,
    problems: Problems,
) -> VesselClass | None:
    """The class, or None once all that is wrong with it is in `problems`."""
    reader = _Reader(("classes", class_id), folder, problems)
    table = problems.validated(ClassTable, written, reader.place)
    if table is None or not isinstance(written, dict):
        return None
    check_methods(table, reader.place, problems)
    ship = reader.ship(table, written)

    calm_water = table.calm_water or ("curves" if table.speed_power else defaults.calm_water)
    if calm_water == "curves" and not written.get("speed_power"):
        problems.add(reader.place, 'calm_water is "curves", but the class gives no speed_power')
    name = table.transfer_function or defaults.transfer_function
    if name in methods.NEED_OFFSETS and "offsets" not in written:
        problems.add(
            reader.place,
            f'transfer_function "{name}" works on the hull lines, but the class gives no offsets. '
            'Add offsets = "hull.csv", or choose "mittendorf", which needs particulars only',
        )
    owner = reader.place if table.transfer_function else ("method",)
    with reader.blaming((*owner, "transfer_function")):
        transfer_function = methods.transfer_function_from(name, reader.locate)
    with reader.blaming(reader.place):
        prices = class_costs(costs, table, table.costs)
    if ship is None or reader.failed:
        return None

    quadrature = table.quadrature or defaults.quadrature
    keys = table.model_dump(
        exclude_defaults=True, exclude={*MethodTable.model_fields, *COST_KEYS, "costs"}
    )
    content = json.dumps([keys, name, calm_water, quadrature, reader.digests], sort_keys=True)
    fingerprint = hashlib.sha256(content.encode()).hexdigest()[:32]
    return VesselClass(
        class_id, ship, transfer_function, name, calm_water, quadrature, fingerprint, prices
    )


class _Reader:
    """Builds one class's ship, noting its problems and the content of each file that it reads."""

    def __init__(self, place: Place, folder: Path, problems: Problems) -> None:
        self.place, self.folder, self.problems = place, folder, problems
        self.digests: list[str] = []
        self._problems_before = len(problems.lines)

    @property
    def failed(self) -> bool:
        return len(self.problems.lines) > self._problems_before

    @contextmanager
    def blaming(self, place: Place) -> Iterator[None]:
        """Record an error in this block as a problem of the key at `place`, and go on."""
        try:
            yield
        except ShipError as error:
            for message in error.args:
                self.problems.add_keyed(place, message)
        except (InputError, ValueError) as error:
            self.problems.add(place, str(error))

    def locate(self, name: str) -> Path:
        path = self.folder / name.replace("\\", "/")
        try:
            self.digests.append(hashlib.sha256(path.read_bytes()).hexdigest())
        except OSError as error:
            raise InputError(
                f"cannot read {shown(name)} ({error.strerror}). "
                "Paths start from the folder that holds fleet.toml"
            ) from None
        return path

    def ship(self, table: ClassOptions, written: dict) -> Ship | None:
        given = table.model_dump(include=set(PARTICULARS), exclude_none=True)
        given["appendages"] = self._appendages(table)
        given["speed_power_curves"] = self._curves(table.speed_power)
        given["wind_table"] = self._wind_table(table.wind_table)
        for key in ("design_draught_m",) if "offsets" in written else REQUIRED_KEYS:
            if key not in written:
                self.problems.add((*self.place, key), "is missing")

        ship = None
        with self.blaming(self.place):
            checked(given)
            if table.offsets is not None and "design_draught_m" in given:
                given = self._from_offsets(table.offsets, given) | given
            if all(key in given for key in REQUIRED_KEYS):
                ship = Ship(**given)
                self._check_curves(ship)
        return ship

    def _from_offsets(self, name: str, given: dict[str, Any]) -> dict[str, Any]:
        from ingest.ship_files.offsets import read_offsets
        from rawaves_core.hull import particulars

        with self.blaming((*self.place, "offsets")):
            hull = read_offsets(self.locate(name))
            found = particulars(hull, given["design_draught_m"], given.get("lpp_m"))
            for key in ("beam_m", "block_coefficient"):
                if abs(given.get(key, found[key]) / found[key] - 1) > 0.1:
                    raise ValueError(
                        f"they give {key} = {found[key]:.4g}, but the class says {given[key]:g}. "
                        "Check that they are this hull's, in metres, with y_m the half-breadth"
                    )
            if "block_coefficient" in given:
                # Keep the lines' midship section, or C_P could fall below the stated C_B.
                scale = given["block_coefficient"] / found["block_coefficient"]
                found["prismatic_coefficient"] = min(found["prismatic_coefficient"] * scale, 1.0)
            return {**found, "offsets": hull}
        return {}

    def _appendages(self, table: ClassOptions) -> list[Appendage]:
        appendages = []
        for index, entry in enumerate(table.appendages):
            with self.blaming((*self.place, "appendages", index)):
                appendages.append(Appendage(entry.area_m2, entry.form_factor))
        return appendages

    def _curves(self, value: object) -> list[SpeedPowerCurve]:
        place, curves = (*self.place, "speed_power"), []
        if isinstance(value, str):
            with self.blaming(place):
                curves = class_tables.read_curves(self.locate(value))
        elif value is not None:
            for index, written in enumerate(value if isinstance(value, list) else [value]):
                if entry := self.problems.validated(CurveTable, written, (*place, index)):
                    with self.blaming((*place, index)):
                        path = None if entry.file is None else self.locate(entry.file)
                        curves.append(class_tables.curve_from(entry, path))
        return curves

    def _wind_table(self, value: object) -> object:
        place = (*self.place, "wind_table")
        with self.blaming(place):
            if isinstance(value, dict):
                entry = self.problems.validated(WindCoefficientTable, value, place)
                return entry and class_tables.wind_table_from(entry)
            if isinstance(value, str) and methods.is_path(value):
                return class_tables.read_wind_table(self.locate(value))
            return value
        return None

    def _check_curves(self, ship: Ship) -> None:
        """Catch another unit, which would shift every residual of the class without a word."""
        efficiency = ship.propulsive_efficiency * ship.mechanical_efficiency
        for curve in ship.speed_power_curves:
            draught_m, middle = curve.draught_m, len(curve.speed_kt) // 2
            speed_kt, power_kw = curve.speed_kt[middle], curve.power_kw[middle]
            if not 0.15 < draught_m / ship.design_draught_m < 1.6:
                message = f"draught_m = {draught_m:g} does not fit design_draught_m. Is it in m?"
            else:
                speed_ms = speed_kt * KNOT_MS
                force_n = calm_water_resistance(ship, speed_ms, "hollenbach", draught_m, draught_m)
                usual_kw = float(force_n) * speed_ms / efficiency / 1000
                if 1 / 5 < power_kw / usual_kw < 5:
                    continue
                message = (
                    f"{power_kw:g} kW at {speed_kt:g} kt is far from the {usual_kw:.0f} kW usual "
                    "for this hull. Speeds must be in knots and powers in kW"
                )
            self.problems.add((*self.place, "speed_power"), message)
