"""Which hulls to clean first, and the answer about the hull at the top of a page."""

from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.hulls.records import Record, interval, read_records, whole_history
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Figure, Finding, Section, Subject, Table
from pipelines.reports.parts.roster import Roster

_CHART_ROWS = 20


@dataclass(frozen=True)
class Savings:
    roster: Roster
    by_vessel: dict[str, list[Record]]

    def of(self, subject: Subject) -> list[Record]:
        """The largest saving first, and vessels without a trend last."""
        rows = [row for name in self.roster.vessels(subject) for row in self.by_vessel[name]]
        return sorted(rows, key=lambda row: (row["rank"] is None, row["rank"] or 0))

    def ranked(self, subject: Subject) -> list[Record]:
        return [row for row in self.of(subject) if row["rank"]]

    def answer(self, subject: Subject) -> list[str]:
        if not (rows := self.ranked(subject)):
            return []
        if subject.kind == "vessel":
            row = rows[0]
            since = words.day(row["first_day"])
            if row["low_pct"] <= 0:
                return [f"The hull shows no clear rise of power since {since}."]
            rise = words.number(row["added_power_pct"], 1, "%")
            return [f"The hull has added {rise} of power since {since}; {_saving(row)}."]
        if not (fouled := [row for row in rows if row["alarm"]]):
            return ["No hull raises a fouling alarm."]
        hulls = "One hull raises" if len(fouled) == 1 else f"{len(fouled)} hulls raise"
        return [f"{hulls} a fouling alarm; on {fouled[0]['vessel_id']}, {_saving(fouled[0])}."]

    def figures(self, subject: Subject) -> list[Figure]:
        if subject.kind != "vessel":
            return []
        return [
            Figure(
                "Power added by the hull",
                words.number(row["added_power_pct"], 1, "%", signed=True),
                f"95 % interval: {interval(row['low_pct'], row['high_pct'], unit='%')}",
            )
            for row in self.ranked(subject)
        ]

    def findings(self) -> Iterator[Finding]:
        for row in self.ranked(Subject("fleet")):
            if row["alarm"]:
                yield Finding(
                    Subject("vessel", row["vessel_id"]),
                    "Hull is fouling",
                    f"Power has risen by {words.number(row['added_power_pct'], 1, '%')} "
                    f"({interval(row['low_pct'], row['high_pct'], unit='%')}) since "
                    f"{words.day(row['first_day'])}; {_saving(row)}.",
                )

    def section(self, subject: Subject) -> Section | None:
        if not (rows := self.of(subject)):
            return None
        lead = (
            "The saving is the power that a hull has added since its last docking or cleaning, or "
            "since its log began, over a year of its recent activity. Wind, waves and a drifting "
            "speed log are taken out."
        )
        if self.roster.selection.by_date:
            lead += whole_history(self.roster) + " The activity is that of the months shown."
        blocks = [_chart(self.ranked(subject)[:_CHART_ROWS]), _table(rows)]
        return Section("What a cleaning would save", lead, blocks)


def _saving(row: Record) -> str:
    if row["fuel_t_per_year"] is None:
        return f"a cleaning would save about {_rounded(row['mwh_per_year'])} MWh a year"
    return f"a cleaning would save about {_rounded(row['fuel_t_per_year'])} t of fuel a year"


def _rounded(value: float) -> str:
    """Two digits: the interval allows no more."""
    return words.number(float(f"{value:.2g}"))


def _chart(rows: list[Record]) -> Chart | None:
    if not rows:
        return None
    kinds = {"Alarm": style.VERMILION, "No alarm": style.BLUE}
    traces = []
    for label, colour in kinds.items():
        own = [(y, row) for y, row in enumerate(rows) if row["alarm"] == (label == "Alarm")]
        reach = [row["high_mwh_per_year"] - row["mwh_per_year"] for _, row in own]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": label,
                "x": [row["mwh_per_year"] for _, row in own],
                "y": [y for y, _ in own],
                "text": [row["vessel_id"] for _, row in own],
                "error_x": {"array": reach, "color": colour, "thickness": 1.5, "width": 0},
                "marker": {"color": colour, "size": 9},
                "hovertemplate": "%{text}: %{x:,.0f} MWh a year<extra></extra>",
            }
        )
    layout = {
        "xaxis": style.axis("Shaft energy saved (MWh a year)", rangemode="tozero"),
        "yaxis": style.name_axis([row["vessel_id"] for row in rows]),
        "showlegend": True,
    }
    caption = "The bars are 95 % intervals; where one crosses zero, the hull may still be clean."
    height_px = style.rows_height_px(len(rows))
    return Chart("The largest savings", caption, traces, layout, wide=True, height_px=height_px)


def _table(rows: list[Record]) -> Table:
    cells: list[list[str | Subject]] = []
    for row in rows:
        notes = [row["reason"], row["alarm"] and "Alarm.", row["log_drifts"] and "The log drifts."]
        cells.append(
            [
                Subject("vessel", row["vessel_id"]),
                words.day(row["first_day"]) if row["first_day"] else words.UNKNOWN,
                words.number(row["added_power_pct"], 1, "%", signed=True),
                interval(row["low_pct"], row["high_pct"], unit="%"),
                words.number(row["mwh_per_year"]),
                words.number(row["fuel_t_per_year"]),
                interval(row["low_fuel_t_per_year"], row["high_fuel_t_per_year"], 0),
                words.number(row["co2_t_per_year"]),
                " ".join(filter(None, notes)),
            ]
        )
    columns = ["Vessel", "Since", "Added power", "95 % interval", "MWh", "Fuel (t)"]
    columns += ["95 % interval", "CO₂ (t)", "Note"]
    caption = "Savings are per year; fuel and CO₂ need the sfoc_g_kwh of the class."
    return Table("Vessels by saving", caption, columns, cells)


def read_savings(con: DuckDBPyConnection, roster: Roster) -> Savings:
    query = "SELECT vessel_id, * EXCLUDE (vessel_id) FROM cleaning_savings"
    return Savings(roster, read_records(con, query))
