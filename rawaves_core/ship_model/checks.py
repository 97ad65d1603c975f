"""A ship's model on days that its fit did not see, beside two simpler ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.checks import Floats
from rawaves_core.ship import Ship
from rawaves_core.ship_model.fit import fit_ship_model, usable
from rawaves_core.ship_model.habit import as_sailed
from rawaves_core.ship_model.model import Z_90, ShipModel
from rawaves_core.ship_model.record import Record

_UNSEEN_SHARE, _MOST_UNSEEN_DAYS = 0.3, 90
_LEAST_DAY_HOURS, _LEAST_DAYS = 4.0, 3


@dataclass(frozen=True)
class Check:
    """Of each day's energy: mean absolute and mean error, and the days inside the 90 % band."""

    model: str
    n_days: int
    error_pct: float
    bias_pct: float
    covered_pct: float


def check_ship_model(
    ship: Ship,
    record: Record,
    dry_dockings: ArrayLike | Sequence = (),
    cleanings: ArrayLike | Sequence = (),
) -> list[Check]:
    """Fit without the last 30 % of the days, 90 at most, and score on those. None under 3 days.

    `uncalibrated` is the physics alone. `admiralty` is P = ∇^(2/3) V³ / C, with C from the same
    days as the fit.
    """
    rows = record.take(usable(record)[0])
    days, at = np.unique(rows.day, return_inverse=True)
    whole = np.bincount(at, rows.hours) >= _LEAST_DAY_HOURS
    if whole.sum() < _LEAST_DAYS:
        return []
    first = days[whole][-min(round(_UNSEEN_SHARE * whole.sum()), _MOST_UNSEEN_DAYS)]
    unseen, seen = whole & (days >= first), whole & (days < first)
    earlier = record.take(record.day < first)
    if not record.from_fuel.any():  # the engine's fit would serve nothing
        earlier = replace(earlier, fuel_kg_h=np.full(len(earlier), np.nan))
    fit = fit_ship_model(ship, earlier, dry_dockings, cleanings, judge_sensors=False)

    is_later = rows.day >= first
    later = rows.take(is_later)

    def daily(power_kw: Floats, of: NDArray | slice = slice(None)) -> Floats:
        return np.bincount(at[of], power_kw * rows.hours[of]).astype(float)

    measured = daily(rows.power_kw / np.where(rows.from_fuel, fit.model.factors.fuel_factor, 1))
    foretold = {}
    for name, model in (("rawaves", fit.model), ("uncalibrated", ShipModel(ship))):
        p = as_sailed(model, earlier, later.terms, later.day, later.hours, daily=True)
        p = p or model.predict(later.terms, later.day, band="day")
        foretold[name] = [daily(kw, is_later) for kw in (p.power_kw, p.low_kw, p.high_kw)]
    law = daily(ship.displacement_m3_at(rows.terms.draught_m) ** (2 / 3) * rows.terms.speed_ms**3)
    law *= measured[seen].sum() / law[seen].sum()
    reach = np.exp(Z_90 * np.log(law / measured)[seen].std())
    foretold["admiralty"] = [law, law / reach, law * reach]

    checks, truth = [], measured[unseen]
    for name, (energy, low, high) in foretold.items():
        error = 100 * (energy[unseen] / truth - 1)
        covered = 100 * ((low[unseen] <= truth) & (truth <= high[unseen])).mean()
        scores = float(np.abs(error).mean()), float(error.mean()), float(covered)
        checks.append(Check(name, len(truth), *scores))
    return checks
