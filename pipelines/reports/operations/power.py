"""One vessel's measured power beside its model's, and how well that foretold unseen days."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.operations.fuel import CAUSES, FuelUse
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Subject, Table
from pipelines.reports.parts.rows import Columns, Rows, read_rows
from pipelines.warehouse.connections import literal

_MOST_DAYS_BY_SAMPLE, _FEWEST_POINTS = 14, 3
_DAYS = """
    SELECT vessel_id, day AS time, 1000 * measured_mwh / nullif(measured_hours, 0) AS measured_kw,
           coalesce(measured_kw - 1000 * other_mwh / nullif(measured_hours, 0),
                    1000 * expected_mwh / hours) AS expected_kw
    FROM daily_split WHERE hours >= 2"""
_MODELS = {
    "rawaves": "This vessel's model",
    "uncalibrated": "The physics, unfitted",
    "admiralty": "Admiralty law, fitted",
}


@dataclass(frozen=True)
class Power:
    fuel: FuelUse
    days: Rows
    samples: Rows
    """Of the vessels with only a few days."""

    def section(self, vessel: Subject) -> Section:
        if vessel.name not in self.fuel.sums:
            return Section("")
        today = self.fuel.today
        model = today.models[vessel.name]
        lead = f"Expected power is the physics alone. {model['reason']}"
        if model["fitted"]:
            level = words.number(abs(model["level_pct"]), 0, "%")
            lead = (
                f"Expected power is the physics, fitted to {words.amount(model['hours'], 'h')} of "
                f"steady sailing on {words.count(model['n_days'], 'day')}. In calm water the clean "
                f"hull takes {level} {'more' if model['level_pct'] > 0 else 'less'} than its "
                "particulars give. Only days that the fit has not seen can test it."
            )
            if model["power_from"] == "fuel":
                lead += " Measured power is worked out from the fuel flow."
        if model["hull_reason"]:  # Otherwise they stand with the hull.
            caveats = today.caveats(vessel.name)
            caveats.pop("clean_unseen", None)
            lead += "".join(f" {text}" for text in caveats.values())
        if "weather_or_hull" in today.caveats(vessel.name):
            lead += " Where the two powers part, weather or loading is the likely cause."
        by_sample = vessel.name in self.samples.spans
        chart = _chart((self.samples if by_sample else self.days).of(vessel), by_sample)
        return Section("Measured and expected power", lead, [chart, self.split(vessel)])

    def split(self, vessel: Subject) -> Table:
        row, rows = self.fuel.sums[vessel.name], []
        expected = sum(row[f"{cause}_mwh"] for cause in CAUSES if cause != "other")

        def add(name: str, mwh: float | None, hours: float) -> None:
            cells = [words.UNKNOWN] * 3
            if mwh is not None and hours > 0 and expected > 0:
                cells = [words.number(1000 * mwh / hours), words.amount(mwh, of=expected)]
                cells.append(words.percent(mwh / expected))
            rows.append([name, *cells])

        for cause, (name, _) in CAUSES.items():
            if cause != "other":
                mwh = self.fuel.part(row, cause, "{}_mwh") if self.fuel.told(row, cause) else None
                add(name, mwh, row["hours"])
        add("Expected", expected, row["hours"])
        add("Measured", row["measured_mwh"], row["measured_hours"])
        caption = "Over the period at the top of the page, manoeuvring included."
        if 0 < row["measured_hours"] < 0.99 * row["hours"]:
            share = words.percent(row["measured_hours"] / row["hours"], 0)
            caption += f" Power was measured for {share} of that time."
        return Table("Power split", caption, ["Part", "Mean power (kW)", "MWh", "Share"], rows)

    def checks(self, vessel: Subject) -> Section:
        title, today = "How well the model foretells", self.fuel.today
        if not today.models.get(vessel.name, {}).get("fitted"):
            return Section(title)
        found = {row["model"]: row for row in today.checks[vessel.name] if row["n_days"]}
        if not found:
            return Section(title, "", ["The log is too short to hold days back for a test."])
        rows = [
            [
                name,
                words.number(found[key]["error_pct"], 1, "%"),
                words.number(found[key]["bias_pct"], 1, "%", signed=True),
                words.number(found[key]["covered_pct"], 0, "%"),
            ]
            for key, name in _MODELS.items()
            if key in found
        ]
        n_days = max(row["n_days"] for row in found.values())
        caption = f"Daily energy of the last {words.count(n_days, 'day')}, from the days before."
        if n_days < 7:
            caption += " So few days prove little."
        columns = ["Model", "Mean error", "Bias", "Inside its 90 % band"]
        return Section(title, "", [Table("Unseen days", caption, columns, rows)])


def _chart(rows: Columns, by_sample: bool) -> Chart | None:
    if len(rows["time"]) < _FEWEST_POINTS:
        return None
    steps = np.diff(rows["time"])
    gaps = np.flatnonzero(steps > 1.5 * np.sort(steps)[len(steps) // 2]) + 1
    time = np.insert(rows["time"], gaps, rows["time"][gaps])
    hover = {"hovertemplate": "%{y:,.0f} kW"}
    lines = {"expected_kw": ("Expected", style.BLUE), "calm_kw": ("Calm water", style.SKY)}
    traces = [
        style.line(time, np.insert(rows[key], gaps, np.nan), *look, **hover)
        | {"mode": "lines+markers", "marker": {"size": 2.5}}
        for key, look in reversed(lines.items())
        if key in rows
        and (key == "expected_kw" or not np.allclose(rows[key], rows["expected_kw"], 0.01))
    ]
    if np.isfinite(rows["measured_kw"]).any():
        traces.append(
            {"type": "scatter", "mode": "markers", "x": rows["time"], "y": rows["measured_kw"]}
            | {"name": "Measured", "marker": {"color": style.MEASURED, "size": 5}, **hover}
        )
    layout = {
        "xaxis": style.date_axis() if by_sample else style.day_axis(),
        "yaxis": style.axis("Power (kW)", rangemode="tozero"),
        "hovermode": "x unified",
        "showlegend": True,
    }
    caption = "Each sample under way." if by_sample else "Means of each day's time under way."
    return Chart("Power over time", caption, traces, layout, wide=True)


def read_power(con: DuckDBPyConnection, fuel: FuelUse) -> Power:
    spans = con.execute(
        f"""SELECT vessel_id, min(day), max(day) FROM store.model_days
        GROUP BY ALL HAVING max(day) - min(day) < {_MOST_DAYS_BY_SAMPLE}"""
    ).fetchall()
    chosen = "false"
    if spans:
        names, firsts, lasts = zip(*spans, strict=True)
        chosen = f"""vessel_id IN ({", ".join(map(literal, names))})
            AND time_utc >= DATE '{min(firsts)}' AND time_utc < DATE '{max(lasts)}' + 1"""
    samples = f"""SELECT vessel_id, time_utc AS time, measured_kw, expected_kw, calm_kw
        FROM power_split WHERE {chosen}"""
    days = read_rows(con, fuel.roster, _DAYS, "time")
    return Power(fuel, days, read_rows(con, fuel.roster, samples, "time"))
