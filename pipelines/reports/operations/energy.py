"""Where the shaft energy went."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Columns, Rows, read_rows

_PARTS = {
    "calm_water": ("Calm water", style.SKY),
    "wind": ("Wind", style.GREEN),
    "waves": ("Waves", style.BLUE),
    "hull": ("Hull", style.VERMILION),
    "unexplained": ("Unexplained", style.PURPLE),
    "not_assessed": ("Not assessed", style.PALE),
}
_QUERY = f"""
    SELECT vessel_id, month, list_position({list(_PARTS)}, part) - 1 AS part,
           energy_mwh, fuel_t, co2_t
    FROM energy_split WHERE energy_mwh IS NOT NULL"""


@dataclass(frozen=True)
class Energy:
    rows: Rows
    assessed_only: bool

    def section(self, subject: Subject) -> Section:
        rows = self.rows.of(subject)
        # A single month would only repeat the first screen.
        months = len(np.unique(rows["month"]))
        if not rows["energy_mwh"][rows["part"] == 0].sum() > 0 or (
            months < 2 and not self.assessed_only
        ):
            return Section("")
        fate = "left out" if self.assessed_only else "not assessed"
        lead = (
            "All measured shaft energy, split by each vessel's model; calm water is the clean "
            f"hull's. Time in port and samples whose sensors cannot be believed are {fate}."
        )
        return Section(
            "Where the power went", lead, [_chart(rows) if months > 1 else None, _table(rows)]
        )


def _chart(rows: Columns) -> Chart:
    months, column = np.unique(rows["month"], return_inverse=True)
    energy = np.zeros((len(_PARTS), len(months)))
    np.add.at(energy, (rows["part"], column), rows["energy_mwh"])
    labels = [words.month(month).replace(" ", "\n") for month in months.tolist()]
    traces = [
        {"type": "bar", "x": labels, "y": values, "name": name, "marker": {"color": colour}}
        | {"hovertemplate": "%{y:,.0f} MWh"}
        for values, (name, colour) in zip(energy, _PARTS.values(), strict=True)
        if values.any()
    ]
    layout = {
        "xaxis": {"type": "category", "nticks": 7, "tickangle": 0},
        "yaxis": style.axis("Shaft energy (MWh)"),
        "barmode": "relative",
    }
    caption = "A part below zero helped, or was overestimated."
    return Chart("Energy by month", caption, traces, layout, wide=True)


def _table(rows: Columns) -> Table:
    whole = rows["energy_mwh"].sum()
    chosen = {name: rows["part"] == index for index, (name, _) in enumerate(_PARTS.values())}
    cells = []
    for name, own in (chosen | {"All": rows["part"] >= 0}).items():
        energy, fuel, co2 = (_total(rows[key][own]) for key in ("energy_mwh", "fuel_t", "co2_t"))
        share = words.percent(None if energy is None else energy / whole)
        if energy is not None or name == "Hull":
            cells.append(
                [name, words.amount(energy, of=whole), share, words.number(fuel), words.number(co2)]
            )
    caption = "Sums over all months."
    if not chosen["Hull"].any():
        caption += " The record is too short to tell the hull's part."
    if (unknown := np.isnan(rows["fuel_t"])).all():
        caption += " Give the class an sfoc_g_kwh for fuel and CO₂."
    elif unknown.any():
        caption += " Fuel and CO₂ leave out the classes that give no sfoc_g_kwh."
    return Table("Energy by part", caption, ["Part", "MWh", "Share", "Fuel (t)", "CO₂ (t)"], cells)


def _total(values: np.ndarray) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.sum()) if len(known) else None


def read_energy(con: DuckDBPyConnection, roster: Roster) -> Energy:
    # The energy that is not assessed is known by the month only, and dates may cut a month.
    by_date = roster.selection.by_date
    query = _QUERY + " AND energy_split.part <> 'not_assessed'" * by_date
    return Energy(read_rows(con, roster, query, "month part"), by_date)
