"""Which hulls to clean, what that saves and how sure it is."""

from dataclasses import dataclass

from pipelines.reports.operations.today import Today
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record

_CHART_ROWS = 20
# What else the added power could be.
_RIVALS = {
    "log_or_hull": "the speed log",
    "current_or_hull": "a current",
    "weather_or_hull": "the weather",
    "engine_or_hull": "engine wear",
}


@dataclass(frozen=True)
class Savings:
    roster: Roster
    today: Today
    due: dict[str, str]
    """The severity of each vessel's finding `clean_hull`."""

    def of(self, subject: Subject) -> list[Record]:
        """Hulls worth cleaning first, then by their saving; those that are not judged last."""
        names = [name for name in self.roster.vessels(subject) if name in self.today.savings]
        urgency = {"high": 0, "medium": 1, None: 2}

        def order(row: Record) -> tuple[int, bool, float]:
            tonnes = row["fuel_t_per_year"]
            return urgency[self.due.get(row["vessel_id"])], tonnes is None, -(tonnes or 0)

        return sorted((self.today.savings[name] for name in names), key=order)

    def judged(self, subject: Subject) -> list[Record]:
        return [row for row in self.of(subject) if row["fuel_t_per_year"] is not None]

    def answer(self, subject: Subject) -> list[str]:
        """A headline and the sentences under it; nothing where no hull is judged."""
        if not (rows := self.judged(subject)):
            return []
        row, alone = rows[0], subject.kind == "vessel"
        name = row["vessel_id"]
        added = (
            f"On {words.day(row['last_day'])} {'the' if alone else 'its'} hull added "
            f"{words.number(row['added_power_pct'], 0, '%')} of power"
        )
        if name not in self.due:
            span = words.interval(row["low_pct"], row["high_pct"], 0, "%")
            if alone:
                return ["This hull raises no alarm.", f"{added} (95 % interval: {span})."]
            unjudged = len(self.roster.vessels(subject)) - len(rows)
            return [
                "No hull raises an alarm.",
                f"The largest saving would be on {name}. {added} (95 % interval: {span}).",
                f"{words.count(unjudged, 'hull')} cannot be judged." if unjudged else "",
            ]
        others = [row["vessel_id"] for row in rows[1:] if row["vessel_id"] in self.due]
        verb = f"Clean {name}{' first' if others else ''}"
        if self.due[name] != "high":
            verb = f"Clean {name} at its next docking or idle stay"
        saving = words.about(row["fuel_t_per_year"], "t") + " of fuel"
        if row["money_per_year"] is not None:
            saving += f", or {words.about(row['money_per_year'], row['currency'])},"
        payback = ""
        if row["payback_days"] is not None:
            days = words.count(round(row["payback_days"]), "day")
            payback = f"The cleaning pays back in {days} ({_payback_span(row)})."
        return [
            f"{verb}: that saves about {saving} a year.",
            f"{added}. {self.sureness(row)}",
            payback,
            f"Also worth cleaning: {words.names(others)}." if others else "",
        ]

    def sureness(self, row: Record) -> str:
        low, high = row["low_fuel_t_per_year"], row["high_fuel_t_per_year"]
        caveats = self.today.caveats(row["vessel_id"])
        rivals = [text for code, text in _RIVALS.items() if code in caveats]
        verdict = "firm" if low >= 0.5 * row["fuel_t_per_year"] and not rivals else "rough"
        text = f"The saving is {verdict}: {words.about(low)} to {words.about(high, 't')} at 95 %."
        return f"{text} Part of it may be {' or '.join(rivals)}." if rivals else text

    def section(self, subject: Subject) -> Section:
        lead = (
            "The saving is the power that a hull adds today over its clean state, for a year of "
            "the ship's recent sailing. Wind, waves and a speed log that is blamed are taken out."
        )
        if self.roster.selection.by_date:
            lead += " It rests on the whole history, not only these dates."
        rows = self.judged(subject)
        blocks = [self.chart(rows[:_CHART_ROWS]), _table(self.of(subject))] if rows else []
        return Section("What a cleaning would save", lead, blocks)

    def chart(self, rows: list[Record]) -> Chart | None:
        if len(rows) < 2:
            return None
        traces = []
        for label, colour, due in (
            ("Worth cleaning", style.VERMILION, True),
            ("No alarm", style.BLUE, False),
        ):
            own = {y: row for y, row in enumerate(rows) if (row["vessel_id"] in self.due) == due}
            low, x, high = (
                [row[f"{end}fuel_t_per_year"] for row in own.values()]
                for end in ("low_", "", "high_")
            )
            bars = {
                "array": [b - a for a, b in zip(x, high, strict=True)],
                "arrayminus": [b - a for a, b in zip(low, x, strict=True)],
            }
            traces.append(
                {"type": "scatter", "mode": "markers", "name": label, "x": x, "y": list(own)}
                | {"text": [row["vessel_id"] for row in own.values()]}
                | {"error_x": bars | {"color": colour, "thickness": 1.5, "width": 0}}
                | {"marker": {"color": colour, "size": 9}}
                | {"hovertemplate": "%{text}: %{x:,.0f} t a year<extra></extra>"}
            )
        layout = {
            "xaxis": style.axis("Fuel saved (t a year)", rangemode="tozero"),
            "yaxis": style.name_axis([row["vessel_id"] for row in rows]),
            "showlegend": True,
        }
        caption = "The bars are 95 % intervals; where one reaches zero, the hull may be clean."
        traces, height_px = (
            [trace for trace in traces if trace["x"]],
            style.rows_height_px(len(rows)),
        )
        return Chart("The largest savings", caption, traces, layout, wide=True, height_px=height_px)


def _payback_span(row: Record) -> str:
    if row["payback_days"] is None:
        return ""
    longest = (
        "never" if row["high_payback_days"] is None else words.number(row["high_payback_days"])
    )
    return f"{words.number(row['low_payback_days'])} to {longest}"


def _table(rows: list[Record]) -> Table:
    cells: list[list[str | Subject]] = [
        [
            Subject("vessel", row["vessel_id"]),
            words.number(row["added_power_pct"], 1, "%"),
            words.interval(row["low_pct"], row["high_pct"], unit="%"),
            words.number(row["mwh_per_year"]),
            words.number(row["fuel_t_per_year"]),
            words.interval(row["low_fuel_t_per_year"], row["high_fuel_t_per_year"], 0),
            words.number(row["co2_t_per_year"]),
            ""
            if (row["money_per_year"] or 0) <= 0
            else words.about(row["money_per_year"], row["currency"]),
            "" if row["payback_days"] is None else words.number(row["payback_days"]),
            _payback_span(row),
            row["reason"] or "",
        ]
        for row in rows
    ]
    columns = ["Vessel", "Added power", "95 % interval", "MWh", "Fuel (t)", "95 % interval"]
    columns += ["CO₂ (t)", "Money", "Payback (days)", "95 % interval", "Note"]
    caption = (
        "Savings are per year. A hull raises an alarm from alarm_added_power_pct on; below that, a "
        "cleaning may not win back all that is shown."
    )
    return Table("Vessels by saving", caption, columns, cells)


def sort_savings(roster: Roster, today: Today) -> Savings:
    due = {r["vessel_id"]: r["severity"] for r in today.findings if r["code"] == "clean_hull"}
    return Savings(roster, today, due)
