"""One vessel's fit, and what every reading of it needs."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ingest.config import Fleet, Vessel, VesselClass
from ingest.config.hull_settings import PerformanceSettings
from pipelines.hulls.summaries import Summaries, as_date, day_number
from rawaves_core.checks import Floats
from rawaves_core.iso19030.trends import shortfall
from rawaves_core.ship_model.checks import Check, check_ship_model
from rawaves_core.ship_model.fit import ShipFit, fit_ship_model, usable
from rawaves_core.ship_model.model import Prediction, ShipModel

log = logging.getLogger("rawaves")


@dataclass(frozen=True)
class Fitted:
    """Without a `fit`, `model` is the physics and `reason` says why."""

    vessel: Vessel
    vessel_class: VesselClass
    settings: PerformanceSettings
    summaries: Summaries
    model: ShipModel
    fit: ShipFit | None
    checks: list[Check]
    reason: str | None

    @cached_property
    def predicted(self) -> Prediction:
        """For the stretches of the vessel's record."""
        record = self.summaries.record
        return self.model.predict(record.terms, record.day)

    @cached_property
    def events(self) -> dict[int, str]:
        """The kind of each docking and cleaning inside the log, in order."""
        kinds = {day_number(day): "cleaning" for day in self.vessel.cleanings}
        kinds |= {day_number(day): "dry_docking" for day in self.vessel.dry_dockings}
        start, end = self.summaries.logged
        return {day: kinds[day] for day in sorted(kinds) if start < day < end}

    @cached_property
    def fit_days(self) -> Floats:
        return np.unique(self.fit.used.day) if self.fit else np.zeros(0)

    def shortfall(self, days: Floats) -> str | None:
        """Why these days are too few to judge a hull by."""
        return shortfall(days, self.settings.min_trend_days, self.settings.min_days_with_data)

    @property
    def cleaned_since(self) -> bool:
        """Whether a docking or cleaning has followed the fit's last day."""
        return bool(self.fit) and max(self.events, default=-np.inf) > self.fit_days[-1]

    @cached_property
    def hull_reason(self) -> str | None:
        """Why nothing is said of the hull today."""
        if reason := self.reason or self.shortfall(self.fit_days):
            return reason
        if self.cleaned_since:
            latest = max(self.events)
            kind = self.events[latest].replace("_", " ")
            return f"The ship has not sailed steadily since the {kind} of {as_date(latest)}."
        return None

    def alarm(self, row: int) -> bool:
        """Whether the hull needs cleaning on this one of its days."""
        assert self.fit
        added = self.fit.hull.condition
        return bool(added.pct[row] >= self.settings.alarm_added_power_pct and added.low[row] > 0)


def fit_vessel(fleet: Fleet, name: str, summaries: Summaries) -> Fitted:
    """Never raises: a vessel whose fit fails has the physics."""
    vessel, settings, record = fleet.vessels[name], fleet.performance, summaries.record
    vessel_class = fleet.classes[vessel.class_id]
    ship, given = vessel_class.ship, (vessel, vessel_class, settings, summaries)
    if not len(record):
        reason = "No sample under way can be believed."
    elif not usable(record)[0].any():
        reason = "The log has no power, torque or fuel under way."
    else:
        events = vessel.dry_dockings, vessel.cleanings
        least = settings.min_log_drift_pct_per_year
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                fit = fit_ship_model(ship, record, *events, least_log_drift_pct_per_year=least)
                return Fitted(*given, fit.model, fit, check_ship_model(ship, record, *events), None)
        except Exception as error:
            log.debug("The fit of %s failed", name, exc_info=True)
            reason = f"The fit failed ({type(error).__name__}: {error})."
    return Fitted(*given, ShipModel(ship), None, [], reason)
