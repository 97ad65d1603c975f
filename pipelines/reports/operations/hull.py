"""One vessel's hull over time, with its events."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.operations.today import Today
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Spec, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Columns, Record, Rows, read_records, read_rows

_KINDS = {
    "dry_docking": "Docking",
    "cleaning": "Cleaning",
    "long_stay": "Long stay",
    "fouling": "Sudden fouling",
}
_FEWEST_DAYS, _LONGEST_JOIN_DAYS = 14, 10
# A day's own reading is the model's hull and all that the model leaves unexplained.
_DAYS = """
    SELECT vessel_id, day, added_power_pct, ci_low, ci_high, CASE WHEN measured_hours >= 6 THEN
           added_power_pct + 100 * other_mwh / nullif(calm_mwh * measured_hours / hours, 0)
           END AS seen
    FROM store.model_days WHERE added_power_pct IS NOT NULL"""


@dataclass(frozen=True)
class HullHistory:
    today: Today
    days: Rows
    events: dict[str, list[Record]]

    def section(self, vessel: Subject, products: list[Record]) -> Section:
        """`products` are the vessel's spells of one wave product."""
        if not (model := self.today.models.get(vessel.name)):
            return Section("")
        days, events = self.days.of(vessel), self.events[vessel.name]
        blocks: list[Chart | Table | str | None] = []
        if len(days["day"]) >= _FEWEST_DAYS:
            marks = [(row["day"], _label(row)) for row in events]
            marks += [(row["first_utc"].date(), f"Waves: {row['product']}") for row in products[1:]]
            blocks.append(_chart(days, marks))
        blocks.append(_table(events))
        lead = (
            "Added power is what hull and propeller take above their clean state, in calm water at "
            "the same speed and draught."
        )
        if model["hull_reason"]:
            lead += f" Today's hull is not judged. {model['hull_reason']}"
        else:
            caveats = self.today.caveats(vessel.name)
            lead += "".join(f" {text}" for code, text in caveats.items() if code != "default_sfoc")
        return Section("The hull over time", lead, blocks)


def _label(event: Record) -> str:
    unlisted = event["kind"] == "cleaning" and not event["listed"]
    return "Unlisted cleaning" if unlisted else _KINDS[event["kind"]]


def _chart(days: Columns, marks: list[tuple]) -> Chart:
    # No line joins the two sides of a long stay: nothing is known of the hull there.
    breaks = np.flatnonzero(np.diff(days["day"]).astype(int) > _LONGEST_JOIN_DAYS) + 1
    x, y, low, high = (
        np.split(days[name], breaks) for name in ("day", "added_power_pct", "ci_low", "ci_high")
    )
    band = style.translucent(style.VERMILION, 0.18)
    traces: list[Spec] = [
        {"type": "scatter", "mode": "lines", "fill": "toself", "fillcolor": band}
        | {"x": np.concatenate([x[i], x[i][::-1]]), "y": np.concatenate([low[i], high[i][::-1]])}
        | {"line": {"width": 0}, "hoverinfo": "skip", "name": "95 % interval"}
        | {"legendgroup": "band", "showlegend": i == 0}
        for i in range(len(x))
    ]
    hover = {"hovertemplate": "%{x|%-d %b %Y}: %{y:.1f} %"}
    traces.append(
        {"type": "scatter", "mode": "markers", "x": days["day"], "y": days["seen"], "name": "A day"}
        | {"marker": {"color": style.GREY, "size": 4, "opacity": 0.6}, **hover}
    )
    traces += [
        style.line(x[i], y[i], "Hull", style.VERMILION, legendgroup="hull", showlegend=i == 0)
        | hover
        for i in range(len(x))
    ]
    seen = np.sort(days["seen"][np.isfinite(days["seen"])])
    reach = [0, days["ci_low"].min(), days["ci_high"].max()]
    reach += [seen[len(seen) // 20], seen[-1 - len(seen) // 20]] if len(seen) else []
    room = 0.15 * (np.nanmax(reach) - np.nanmin(reach)) + 1
    first, last = days["day"][0] - 3, days["day"][-1] + 3
    marks = sorted((day, text) for day, text in marks if first <= np.datetime64(day) <= last)
    stroke = {"color": style.INK, "width": 1, "dash": "dot"}
    layout = {
        "xaxis": style.day_axis(range=[str(first), str(last)]),
        "yaxis": style.axis(
            "Added power (%)", range=[np.nanmin(reach) - room, np.nanmax(reach) + room]
        ),
        "shapes": [
            {
                "type": "line",
                "x0": day,
                "x1": day,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": stroke,
            }
            for day, _ in marks
        ],
        "annotations": [
            {"x": day, "y": 1 - 0.07 * (i % 3), "yref": "paper", "text": text, "showarrow": False}
            | {"xanchor": "left" if day - first.item() < last.item() - day else "right"}
            | {"yanchor": "top", "bgcolor": "rgba(255,255,255,0.7)"}
            for i, (day, text) in enumerate(marks)
        ],
    }
    caption = "The line is the model's; a dot also holds that day's errors of weather and sensors."
    return Chart("Hull condition", caption, traces, layout, wide=True)


def _table(events: list[Record]) -> Table | None:
    rows = [
        [
            str(row["day"]),
            _label(row),
            "fleet.toml" if row["listed"] else "the log",
            words.number(row["step_pct"], 1, "%", signed=True),
            words.interval(row["ci_low"], row["ci_high"], unit="%"),
        ]
        for row in events
    ]
    columns = ["Day", "Event", "Known from", "Change of power", "95 % interval"]
    return (
        Table("Events", "Calm-water power after against before.", columns, rows) if rows else None
    )


def read_hull_history(con: DuckDBPyConnection, roster: Roster, today: Today) -> HullHistory:
    events = read_records(con, "FROM hull_events ORDER BY day, kind")
    return HullHistory(today, read_rows(con, roster, _DAYS, "day"), events)
