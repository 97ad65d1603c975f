"""One vessel's hull over time: trends, steps at dockings and cleanings, and ISO 19030."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.hulls.terms import BASES, whole_history
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Spec, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record, Rows, read_records, read_rows

_COLOURS = {"wave_corrected": style.BLUE, "iso19030": style.ORANGE}
_DOTS = {"wave_corrected": "Waves removed", "iso19030": "ISO 19030"}
_EVENTS = {"dry_docking": "Docking", "cleaning": "Cleaning"}
_INDICATORS = {
    "dry_docking_performance": "Dry-docking performance",
    "in_service_performance": "In-service performance",
    "maintenance_trigger": "Maintenance trigger",
    "maintenance_effect": "Maintenance effect",
}
_CONDITIONS = {
    "n_wind": "wind",
    "n_depth": "shallow water",
    "n_rudder": "rudder angle",
    "n_displacement": "displacement",
    "n_trim": "trim",
    "n_power": "power outside the curve",
}


@dataclass(frozen=True)
class Hulls:
    roster: Roster
    days: dict[str, Rows]
    trends: dict[str, list[Record]]
    steps: dict[str, list[Record]]
    indicators: dict[str, list[Record]]
    conditions: dict[str, list[Record]]

    def section(self, vessel: Subject) -> Section | None:
        trends = self.trends[vessel.name]
        if not trends:
            return None
        title = "Hull trends and ISO 19030"
        if not any(row["n_samples"] for row in trends):
            return Section(title, "", ["There is no trend without kept samples of power and wind."])
        lead = (
            "Added power is the power above the calm-water reference at the same speed and "
            "draught. ISO 19030 corrects it for wind, keeps light winds only and fits a line. The "
            "ship model's trend is its mean rate from the first day to the last, steps included."
        )
        blocks = [
            self.chart(vessel),
            _trend_table(trends),
            _step_table(self.steps[vessel.name]),
            _indicator_table(self.indicators[vessel.name]),
            *map(_conditions_met, self.conditions[vessel.name]),
        ]
        return Section(title, lead + whole_history(self.roster), blocks)

    def chart(self, vessel: Subject) -> Chart | None:
        days = {basis: self.days[basis].of(vessel) for basis in reversed(BASES)}
        values = np.concatenate([rows["added_power_pct"] for rows in days.values()])
        if len(values) < 4:
            return None
        traces = [
            {
                "type": "scatter",
                "mode": "markers",
                "x": rows["day"],
                "y": rows["added_power_pct"],
                "name": _DOTS[basis],
                "legendgroup": basis,
                "marker": {"color": _COLOURS[basis], "size": 5, "opacity": 0.5},
                "hovertemplate": "%{x|%-d %b %Y}: %{y:.1f} %",
            }
            for basis, rows in days.items()
        ]
        traces = [trace for trace in traces if len(trace["x"])]
        if (fit := _fitted_lines(self.trends[vessel.name], "iso19030"))["x"]:
            traces.append(fit)
        ordered = np.sort(values)
        low, high = ordered[len(values) // 40], ordered[-1 - len(values) // 40]
        room = 0.25 * (high - low) + 1
        dates = np.concatenate([rows["day"] for rows in days.values()])
        span = [str(dates.min() - 2), str(dates.max() + 2)]
        events = {str(row["event_date"]): row["event"] for row in self.steps[vessel.name]}
        stroke = {"color": style.INK, "width": 1, "dash": "dot"}
        layout = {
            "xaxis": style.day_axis(range=span),
            "yaxis": style.axis("Added power (%)", range=[low - room, high + room]),
            "shapes": [
                {
                    "type": "line",
                    "x0": x,
                    "x1": x,
                    "yref": "paper",
                    "y0": 0,
                    "y1": 1,
                    "line": stroke,
                }
                for x in events
            ],
            "annotations": [
                {"x": x, "y": 1, "yref": "paper", "text": _EVENTS[event], "showarrow": False}
                | {"xanchor": "left", "yanchor": "top"}
                for x, event in events.items()
            ],
        }
        caption = (
            "Each dot is a day (the wildest are off the scale) and the line ISO 19030's fit; "
            "the slope is fouling, while the level also holds the reference's error."
        )
        if any(row["log_drifts"] for row in self.trends[vessel.name]):
            caption = (
                "Each dot is a day and the line a fit; this speed log drifts, so the slope is not "
                "fouling alone: the table gives the hull's part."
            )
        return Chart("Added power over time", caption, traces, layout, wide=True)


def _rate(value: float | None) -> str:
    return words.number(value, 1, "%", signed=True)


def _fitted_lines(trends: list[Record], basis: str) -> Spec:
    x, y = [], []
    for row in trends:
        if row["basis"] == basis and not row["reason"]:
            x += [row["first_day"], row["last_day"], None]
            y += [row["fitted_first_pct"], row["fitted_last_pct"], None]
    more = {"showlegend": False, "legendgroup": basis, "hoverinfo": "skip"}
    return style.line(x, y, BASES[basis], _COLOURS[basis], dash="dash", **more)


def _trend_table(trends: list[Record]) -> Table:
    rows = []
    for row in trends:
        alarm = row["alarm"] and row["basis"] == "wave_corrected"
        note = row["reason"] or ("Fouling alarm." if alarm else "")
        if row["log_drifts"] and not row["reason"]:
            hull = words.interval(row["hull_ci_low"], row["hull_ci_high"], unit="%")
            rate = _rate(row["hull_pct_per_year"])
            note = f"The log drifts; the hull alone: {rate} ({hull}). {note}"
        rows.append(
            [
                words.day(row["period_start"]),
                BASES[row["basis"]],
                f"{row['n_samples']:,}",
                _rate(row["added_power_pct_per_year"]),
                words.interval(row["ci_low"], row["ci_high"], unit="%"),
                note.strip(),
            ]
        )
    caption = "In per cent of the calm-water power at the start of each period."
    columns = ["Period from", "Basis", "Samples", "Trend a year", "95 % interval", "Note"]
    return Table("Trend of added power", caption, columns, rows)


def _step_table(steps: list[Record]) -> Table | None:
    rows = [
        [
            f"{_EVENTS[row['event']]}, {words.day(row['event_date'])}",
            BASES[row["basis"]],
            _rate(row["step_pct"]),
            words.interval(row["ci_low"], row["ci_high"], unit="%"),
        ]
        for row in steps
    ]
    caption = "Power just after against just before, at equal speed and draught; less is better."
    columns = ["Event", "Basis", "Change of power", "95 % interval"]
    return Table("Dockings and cleanings", caption, columns, rows) if rows else None


def _indicator_table(indicators: list[Record]) -> Table | str:
    if not any(row["event_date"] for row in indicators):
        return "The indicators of ISO 19030 need dry_dockings or cleanings in fleet.toml."
    rows = []
    for name, label in _INDICATORS.items():
        own = [row for row in indicators if row["indicator"] == name]
        for corrected, iso in zip(own[::2], own[1::2], strict=True):
            row = [label, words.day(iso["event_date"]) if iso["event_date"] else words.UNKNOWN]
            for found in (iso, corrected):
                row.append(words.number(found["value_pct"], 2, signed=True))
                counts = f"{found['n_reference'] or 0:,} / {found['n_evaluation'] or 0:,}"
                row.append(words.UNKNOWN if found["reason"] else counts)
            notes = [iso["reason"], iso["due"] and "Maintenance is due."]
            notes.append(iso["log_drifts"] and not corrected["reason"] and "The log drifts.")
            rows.append([*row, " ".join(filter(None, notes))])
    caption = (
        "Change of speed at equal power, in points of per cent; negative is worse. The samples are "
        "those of the reference and the evaluation period. Ten-minute means make this a variant "
        "of the standard's method."
    )
    columns = ["Indicator", "Event", "ISO 19030", "Samples", "Waves removed", "Samples", "Note"]
    return Table("Indicators of ISO 19030", caption, columns, rows)


def _conditions_met(counts: Record) -> str:
    total = counts["n_samples"]
    text = (
        f"Of {words.count(total, 'kept sample')} with power and wind data, "
        f"{words.percent(counts['n_met'] / total, 0)} meet the standard's reference conditions."
    )
    failed = [
        f"{label} {words.percent(counts[key] / total, 0)}"
        for key, label in _CONDITIONS.items()
        if counts[key] >= 0.005 * total
    ]
    return f"{text} Left out for: {', '.join(failed)}." if failed else text


def read_hulls(con: DuckDBPyConnection, roster: Roster) -> Hulls:
    days = "SELECT vessel_id, day, added_power_pct FROM performance_days WHERE basis = '{}'"
    return Hulls(
        roster,
        {basis: read_rows(con, roster, days.format(basis), "day") for basis in BASES},
        read_records(con, "FROM hull_trends ORDER BY period_start, basis DESC"),
        read_records(con, "FROM hull_steps ORDER BY event_date, basis DESC"),
        read_records(con, "FROM hull_indicators ORDER BY event_date, basis DESC"),
        read_records(
            con,
            "SELECT vessel_id, sum(COLUMNS('^n_'))::BIGINT FROM reference_conditions GROUP BY 1",
        ),
    )
