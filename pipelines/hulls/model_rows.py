"""A vessel's model as rows: the model itself, its days, its events and its checks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipelines.hulls.caveats import caveats
from pipelines.hulls.summaries import as_date
from pipelines.hulls.vessel import Fitted
from rawaves_core.propulsion.fuel import base_sfoc_g_kwh
from rawaves_core.ship_model.engine import odd_fuel
from rawaves_core.ship_model.fit import usable
from rawaves_core.ship_model.hull import Added

Row = dict[str, Any]


def model_row(fitted: Fitted) -> Row:
    """Of `ship_models`."""
    model, fit, costs = fitted.model, fitted.fit, fitted.vessel_class.costs
    notes = caveats(fitted)
    row = vars(model.factors) | vars(model.scatter) | (costs.model_dump() if costs else {})
    row |= {
        "class_id": fitted.vessel.class_id,
        "fitted": model.fitted,
        "reason": fitted.reason,
        "hull_reason": fitted.hull_reason,
        "n_days": len(fitted.fit_days),
        "sea_temp_c": model.sea_temp_c,
        "growth_per_year": model.history.growth_per_year,
        "level_now": model.history.next_level,
        "hull_now": 1.0,
        "sfoc_g_kwh": base_sfoc_g_kwh(model.ship),
        "caveat_codes": list(notes),
        "caveats": list(notes.values()),
    }
    if fit is None:
        return row
    used, days = fit.used, fitted.fit_days
    today = int(np.searchsorted(fit.hull.days, days[-1]))
    from_fuel = np.average(used.from_fuel, weights=used.hours) > 0.5
    return row | {
        "first_day": as_date(days[0]),
        "last_day": as_date(days[-1]),
        "hours": float(used.hours.sum()),
        "power_from": "fuel" if from_fuel else "shaft",
        "level_pct": 100 * (model.history.next_level**fit.hull.exponent - 1),
        "hull_now": 1.0 if fitted.cleaned_since else float(model.history.hull[today]),
        "max_seas": float(np.fmax.reduce(used.terms.bow_seas + used.terms.other_seas, initial=0)),
        "log_witness": fit.verdict.witness,
        "log_blamed": bool(fit.log_error.any()),
        "log_error_pct": 100 * float(np.expm1(fit.log_error[today])),
        "alarm": None if fitted.hull_reason else fitted.alarm(today),
    }


def model_days(fitted: Fitted) -> dict[str, NDArray]:
    """The columns of `store.model_days`."""
    model, record, predicted = fitted.model, fitted.summaries.record, fitted.predicted
    days, at = np.unique(record.day, return_inverse=True)

    def total(values: NDArray) -> NDArray:
        return np.bincount(at, values * record.hours, len(days))

    measured = ~np.isnan(record.power_kw)
    power_kw = record.power_kw / np.where(record.from_fuel, model.factors.fuel_factor, 1)
    power_kw = np.where(measured, power_kw, predicted.power_kw)
    fuelled = (record.fuel_kg_h > 0) & ~odd_fuel(record)
    fuel_kg_h = np.where(fuelled, record.fuel_kg_h, model.fuel_kg_h(power_kw))
    hours, (level, hull) = total(np.ones(len(record))), model.history.at(days)
    columns = {
        "day": days.astype("datetime64[D]"),
        "level": level,
        "hull": hull,
        "hours": hours,
        "measured_hours": total(measured * 1.0),
        "distance_nm": np.bincount(at, fitted.summaries.distance_nm, len(days)),
        "draught_m": total(record.terms.draught_m) / hours,
        "measured_mwh": np.where(total(measured * 1.0), total(power_kw * measured) / 1000, np.nan),
        "other_mwh": total(power_kw - predicted.power_kw) / 1000,
        "fuel_t": total(fuel_kg_h) / 1000,
    }
    for part in ("calm", "hull", "wind", "waves"):
        columns[f"{part}_mwh"] = total(getattr(predicted, f"{part}_kw")) / 1000
    shown = total(usable(record)[0] * 1.0) > 0
    shown &= ~np.isin(days, fitted.fit.odd_days if fitted.fit else ())
    unknown = np.full(len(days), np.nan)
    added = fitted.fit.hull.condition if fitted.fit else Added(unknown, unknown, unknown)
    names = {"added_power_pct": added.pct, "ci_low": added.low, "ci_high": added.high}
    return columns | {name: np.where(shown, values, np.nan) for name, values in names.items()}


def event_rows(fitted: Fitted) -> list[Row]:
    """Of `hull_events`."""
    found = {event.day: event for event in fitted.fit.hull.events} if fitted.fit else {}
    rows = []
    for day in sorted({*fitted.events, *(day for day, event in found.items() if event.step)}):
        event = found.get(day)
        row = {"day": as_date(day), "kind": event.kind if event else fitted.events[int(day)]}
        row |= {"listed": event.listed if event else True}
        rows.append(row | interval(event.step if event else None, "step_pct", "ci_low", "ci_high"))
    return rows


def interval(added: Added | None, *names: str, per: float = 1.0) -> Row:
    values = [float(x) / per for x in vars(added).values()] if added else [None] * 3
    return dict(zip(names, values, strict=True))
