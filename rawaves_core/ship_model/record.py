"""What a ship's log says, as the fit takes it."""

from copy import copy
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rawaves_core.checks import Floats, floats
from rawaves_core.ship_model.model import day_numbers
from rawaves_core.ship_model.terms import Terms


@dataclass(frozen=True)
class Record:
    """Stretches of sailing, of a day at most and in order of time. NaN is unknown.

    Each value is a mean over its stretch. All but `terms` and `day` may be one number for all.

    Attributes:
        day: dates, or days since 1970. A day may have several stretches.
        power_kw: measured brake power.
        steady: False keeps a stretch out of the fit.
        from_fuel: the power is what `power_from_fuel_kw` makes of the fuel.
        over_ground: the speed is not a speed log's.
        wind_sea: the waves are a guess from the wind.
        no_draught: the draught is a stand-in.
        shallowness: (draught / depth)^1.79, by which Raven's correction goes.
        log_over_ground: the speed log's reading over the speed over ground.
        log_over_current: the same over the speed over ground less a current field.
        scatter: standard deviation of ln(power / physics) among the stretch's blocks.
    """

    terms: Terms
    day: Floats
    power_kw: Floats
    hours: Floats = 24.0  # type: ignore[assignment]
    fuel_kg_h: Floats = np.nan  # type: ignore[assignment]
    rpm: Floats = np.nan  # type: ignore[assignment]
    sea_temp_c: Floats = np.nan  # type: ignore[assignment]
    shallowness: Floats = 0.0  # type: ignore[assignment]
    log_over_ground: Floats = np.nan  # type: ignore[assignment]
    log_over_current: Floats = np.nan  # type: ignore[assignment]
    scatter: Floats = 0.0  # type: ignore[assignment]
    steady: NDArray[np.bool_] = True  # type: ignore[assignment]
    from_fuel: NDArray[np.bool_] = False  # type: ignore[assignment]
    over_ground: NDArray[np.bool_] = False  # type: ignore[assignment]
    wind_sea: NDArray[np.bool_] = False  # type: ignore[assignment]
    no_draught: NDArray[np.bool_] = False  # type: ignore[assignment]

    def __post_init__(self) -> None:
        day = np.atleast_1d(day_numbers(self.day))
        if day.shape != self.terms.calm_kw.shape:
            raise ValueError(f"day has {day.size} values, but terms has {self.terms.calm_kw.size}")
        if not (np.diff(day) >= 0).all():
            raise ValueError("day must be known for every stretch, and in order of time")
        object.__setattr__(self, "day", day)
        for key in fields(self)[2:]:
            given: Any = getattr(self, key.name)
            flag = isinstance(key.default, bool)
            values = np.asarray(given, bool) if flag else floats(key.name, given)
            if values.shape != day.shape:
                values = np.broadcast_to(values, day.shape)
            object.__setattr__(self, key.name, values)

    def __len__(self) -> int:
        return len(self.day)

    def take(self, rows: NDArray) -> Self:
        """Some of the stretches, in their order."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        part = copy(self)  # they are checked already
        columns = {name: values[rows] for name, values in vars(self).items() if name != "terms"}
        terms = Terms(*(values[rows] for values in vars(self.terms).values()))
        vars(part).update(columns, terms=terms)
        return part
