"""What a vessel's model cannot tell apart, in words."""

import numpy as np

from pipelines.hulls.summaries import as_date, day_number
from pipelines.hulls.vessel import Fitted
from rawaves_core.propulsion.fuel import DEFAULT_SFOC_G_KWH
from rawaves_core.ship_model.engine import odd_fuel
from rawaves_core.ship_model.fit import ShipFit
from rawaves_core.ship_model.hull import FRESH_DAYS

# Of ln R: a doubt about the log that is worth a word, and a level that particulars do not explain.
_DOUBTFUL_LOG, _ODD_LEVEL = 0.02, 0.35
_LEAST_DAYS = 3  # of a fault, to be worth a word


def caveats(fitted: Fitted) -> dict[str, str]:
    """A sentence for each code that applies."""
    notes = _of_fit(fitted, fitted.fit) if fitted.fit else {}
    record = fitted.summaries.record
    odd = odd_fuel(record)
    fuelled, powered = (record.fuel_kg_h > 0) & ~odd, ~record.from_fuel & (record.power_kw > 0)
    if len(days := np.unique(record.day[odd])) >= _LEAST_DAYS:
        notes["fuel_meter"] = (
            f"{_on(days)}, no engine would burn the logged fuel for the logged power. The model "
            "takes those days' fuel from the power."
        )
    if fitted.model.ship.sfoc_g_kwh is None and not (fuelled & powered).any():
        rests = "Power rests" if fuelled.any() else "Tonnes of fuel rest"
        notes["default_sfoc"] = (
            f"{rests} on an SFOC of {DEFAULT_SFOC_G_KWH:g} g/kWh; give the class its sfoc_g_kwh."
        )
    return notes


def _on(days: np.ndarray | tuple[float, ...]) -> str:
    span = f" from {as_date(days[0])} to {as_date(days[-1])}" if len(days) else ""
    return f"On {len(days):,} days{span}"


def _of_fit(fitted: Fitted, fit: ShipFit) -> dict[str, str]:
    used, hull, first = fit.used, fit.hull, fitted.fit_days[0]

    def mostly(flag: np.ndarray) -> bool:
        return bool(np.average(flag, weights=used.hours) > 0.5)

    level = fitted.model.history.next_level
    events = map(day_number, (*fitted.vessel.dry_dockings, *fitted.vessel.cleanings))
    fresh = any(first - FRESH_DAYS < day <= fitted.fit_days[-1] for day in events)
    no_sea, no_wind = mostly(np.isnan(used.terms.bow_seas)), mostly(np.isnan(used.terms.wind))
    meter_days = ", ".join(str(as_date(day)) for day, _ in sorted(fit.meter_steps))
    record = fitted.summaries.record
    undrawn = np.setdiff1d(record.day[record.no_draught], used.day)
    as_of = f"The hull is judged without them, as of {as_date(fitted.fit_days[-1])}."
    rules = {
        "odd_level": (
            abs(np.log(level)) > _ODD_LEVEL,
            f"The ship takes {level**hull.exponent:.2f} times the calm-water power that its "
            "particulars give. The model follows the log; check them, the draught and the units.",
        ),
        "log_or_hull": (
            np.ptp(hull.lean) > _DOUBTFUL_LOG,
            "The speed log may have changed, but nothing confirms it: a lasting current looks the "
            "same. The hull's interval covers both."
            + (" Rpm, or a current field, would tell." if fit.verdict.witness is None else ""),
        ),
        "power_meter": (
            bool(fit.meter_steps),
            f"Power stepped on {meter_days} and fuel did not, so that step is the power meter's.",
        ),
        "odd_drop": (
            bool(fit.odd_days),
            f"{_on(fit.odd_days)}, the power differs from the other days' by more than a cleaning "
            f"explains, so a sensor is at fault. {as_of}",
        ),
        "draught_gaps": (
            len(undrawn) >= _LEAST_DAYS and not used.no_draught.any(),
            f"{_on(undrawn)}, the log has no draught. {as_of}",
        ),
        "draught_or_hull": (
            mostly(used.no_draught),
            "Without a draught, a change of loading cannot be told from the hull.",
        ),
        "current_or_hull": (
            mostly(used.over_ground),
            "Without a speed log, a lasting current cannot be told from the hull.",
        ),
        "engine_or_hull": (
            mostly(used.from_fuel),
            "With fuel alone, the engine's wear cannot be told from the hull's.",
        ),
        "weather_or_hull": (
            no_sea,
            "Without waves or wind, the usual weather counts as calm water, and a rough season "
            "as fouling.",
        ),
        "wind_or_waves": (
            no_wind and not no_sea,
            "Without a wind, its cost is counted with the waves'.",
        ),
        "swell_unseen": (
            mostly(used.wind_sea),
            "The waves are guessed from the wind, so swell counts as calm water.",
        ),
        "clean_unseen": (
            not fresh and not any(event.kind == "cleaning" and event.step for event in hull.events),
            "No docking or cleaning is in the log, so the hull of its first day counts as clean.",
        ),
    }
    return {code: text for code, (applies, text) in rules.items() if applies}
