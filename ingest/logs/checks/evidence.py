"""What a check may hold a channel against, and what it may do about a doubt.

A file is refused only if another unit or scale explains its values beyond doubt, or if its speed
is in doubt; any other doubt costs its channel. A ship in port or a dead sensor explains nothing,
and a unit or scale set in fleet.toml is always believed.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ingest.channels import MEASURED, SPEEDS
from ingest.logs.columns.sources import Mapping, line_for, names_of
from ingest.logs.findings import Findings
from ingest.logs.series import median
from ingest.logs.tables.table import Table
from ingest.logs.values.track_legs import Legs
from rawaves_core.ship import Ship

_NEVER_SUGGESTED = ("mph", "hp_imperial", "dm", "fathom")


@dataclass(frozen=True)
class Evidence:
    """One vessel's rows in stored units. `rows` are their places in the table."""

    table: Table
    mapping: Mapping
    rows: NDArray | slice
    time_us: NDArray
    values: dict[str, NDArray]
    legs: Legs
    ship: Ship | None
    findings: Findings

    @cached_property
    def track_ratios(self) -> NDArray:
        """For each leg, the distance between its fixes over the distance run."""
        if not len(self.legs.first):
            return np.array([])
        return self.legs.ratios(self.values["lat_deg"], self.values["lon_deg"])

    @cached_property
    def track_deg(self) -> NDArray:
        """For each leg, the course between its fixes."""
        if not len(self.legs.first):
            return np.array([])
        return self.legs.courses_deg(self.values["lat_deg"], self.values["lon_deg"])

    def first_of(self, *channels: str) -> NDArray:
        """The first of these channels that the log has; else NaN."""
        found = (self.values[channel] for channel in channels if channel in self.values)
        return next(found, np.broadcast_to(np.nan, len(self.time_us)))

    def speed_kt(self) -> NDArray:
        """The larger of the two speeds."""
        return np.fmax(self.first_of("stw_kt"), self.first_of("sog_kt"))

    def may_doubt(self, channel: str) -> bool:
        if channel not in self.mapping:
            return False
        source = self.mapping[channel][0]
        return source.unit_from != "fleet.toml" and not source.set_scale

    def unstated(self, channel: str) -> bool:
        return self.mapping[channel][0].unit_from == "assumed"

    def factor_to(self, channel: str, unit: str) -> float:
        """What would multiply the channel if its column were in `unit`."""
        units = MEASURED[channel].units
        return units[unit] / units[self.mapping[channel][0].unit or ""]

    def unit_for(
        self, channel: str, factor: float, tolerance: float, among: Iterable[str] = ()
    ) -> str | None:
        """The other unit, if any may be, that would multiply the channel by about `factor`."""
        if not self.may_doubt(channel) or not 0 < factor < np.inf:
            return None
        misfit = {
            unit: abs(np.log(factor / size))
            for unit in among or MEASURED[channel].units
            if (size := self.factor_to(channel, unit)) > 0
            and size != 1
            and unit not in _NEVER_SUGGESTED
        }
        best = min(misfit, key=lambda unit: misfit[unit], default=None)
        return best if best and misfit[best] < np.log(tolerance) else None

    def leave_out(self, channel: str, code: str, why: str, *lines: str, sure: bool = False) -> None:
        """Read the log without a channel. `why` follows its columns' names and "is left out:"."""
        cause = f"{names_of(self.mapping, channel)} is left out: {why}"
        self.findings.leave_out(channel, code, cause, *lines, sure=sure)
        del self.values[channel]

    def doubt(
        self, channel: str, mend: str | float, why: str, rows: NDArray | None = None, *, sure: bool
    ) -> None:
        """`mend` is the unit or the scale that would fit. `why` follows "which as kW"."""
        source, values = self.mapping[channel][0], self.values[channel]
        used = source.unit or ""
        if isinstance(mend, str):
            what, line = f"is probably in {mend}", line_for(self.mapping, channel, mend)
            factor = self.factor_to(channel, mend)
        else:
            factor = mend
            what = f"probably counts in steps of {mend * source.scale:g} {used}"
            line = line_for(self.mapping, channel, used, mend * source.scale)
        lines = line, f"# or, if {used} is right: {line_for(self.mapping, channel, used)}"
        if not sure and channel not in SPEEDS:
            self.leave_out(
                channel, "column_left_out", f"as {used} it {why}. It {what}. If so,", *lines
            )
            return
        values = values if rows is None else np.where(rows, values, np.nan)
        row = int(np.nanargmin(np.abs(values - median(values))))
        written = values[row] / MEASURED[channel].units[used]
        self.findings.refuse(
            f"{names_of(self.mapping, channel)} is {written:.6g}, which as {used} {why}.\n"
            f"The column {what}. If so,",
            *lines,
            row=int(self.table.lines[self.rows][row]),
            sure=sure,
        )
        if sure:
            # The later checks go on with what is right, so that one message mends the file.
            self.values[channel] = self.values[channel] * factor
