"""Where a class's bias comes from, and how sure its sea margin is."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.hulls.terms import whole_history
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record, Rows, read_records, read_rows

_PARTS = {
    "calm_water": "Calm-water method",
    "fouling": "Fouling",
    "speed_log": "Drifting logs",
    "wave_model": "Left for waves",
    "bias": "Whole bias",
}
_SOURCES = {
    "hs": "Wave height",
    "period": "Wave period",
    "direction": "Wave direction",
    "stw": "Speed log",
    "power": "Power meter",
    "propulsive_efficiency": "Propulsive efficiency",
    "wind_coefficients": "Wind coefficients",
    "transfer_function": "Transfer function",
    "calm_water": "Calm-water method",
    "all": "All together",
}
_BASES = {"theory": ("Theory", style.THEORY), "empirical": ("Measured", style.MEASURED)}
# A cell from fewer days of sailing shows one storm's hindcast error, not the wave model's.
_LEAST_DAYS = 3


@dataclass(frozen=True)
class Errors:
    roster: Roster
    split: dict[str, list[Record]]
    left: Rows
    uncertainty: dict[str, list[Record]]

    def section(self, subject: Subject) -> Section | None:
        classes = self.roster.children(subject) if subject.kind == "fleet" else [subject]
        blocks = [
            self.split_table(classes),
            self.left_chart(subject),
            self.sources_chart(subject) if subject.kind == "class" else None,
            self.uncertainty_table(classes),
        ]
        lead = (
            "A calm-water baseline fitted to each vessel's light weather tells the error of the "
            "calm-water method and fouling from the error of the wave model. A Monte Carlo carries "
            "assumed errors of the inputs to the median sea margin."
        ) + whole_history(self.roster)
        return Section("Where the errors come from", lead, blocks) if any(blocks) else None

    def split_table(self, classes: list[Subject]) -> Table | None:
        rows: list[list[str | Subject]] = [
            [
                subject,
                *(words.percent(row[part], signed=True) for part in _PARTS),
                words.percent(row["mean_margin_theory"]),
                words.percent(row["mean_margin_empirical"]),
            ]
            for subject in classes
            for row in self.split[subject.name]
        ]
        caption = (
            "Mean of theory less measurement, in per cent of calm-water resistance; the first four "
            "add up to the whole. The last two columns are mean sea margins against the baselines."
        )
        columns = ["Class", *_PARTS.values(), "Margin, theory", "Margin, measured"]
        return Table("The bias, split", caption, columns, rows) if rows else None

    def left_chart(self, subject: Subject) -> Chart | None:
        rows = self.left.of(subject)
        if not len(rows["n_samples"]):
            return None
        cell = (rows["hs_from_m"].astype(int), rows["heading_from_deg"].astype(int) // 30)
        samples, days, total = np.zeros((3, cell[0].max() + 1, 6))
        np.add.at(samples, cell, rows["n_samples"])
        np.add.at(days, cell, rows["n_days"])
        np.add.at(total, cell, rows["n_samples"] * rows["wave_model"])
        if not (shown := days >= _LEAST_DAYS).any():
            return None
        top = np.flatnonzero(shown.any(axis=1))[-1] + 1
        mean = (100 * total / np.where(shown, samples, np.nan))[:top]
        reach = max(5.0, float(np.nanpercentile(np.abs(mean), 90)))
        trace = {
            "type": "heatmap",
            "x": list(range(15, 180, 30)),
            "y": (np.arange(top) + 0.5).tolist(),
            "z": mean.tolist(),
            "customdata": samples[:top].tolist(),
            "colorscale": style.SIGNED,
            "zmin": -reach,
            "zmax": reach,
            "xgap": 1,
            "ygap": 1,
            "hoverongaps": False,
            "colorbar": style.colour_bar("Theory less measurement (%)"),
            "hovertemplate": "%{z:.1f} % in %{customdata:,} samples<extra></extra>",
        }
        layout = {
            "xaxis": style.axis("Wave heading (°, 180 = head seas)", dtick=30, showgrid=False),
            "yaxis": style.axis("Significant wave height (m)", showgrid=False),
        }
        caption = "With the baseline taken out, purple is where theory gives too much."
        wide = subject.kind == "fleet"
        return Chart("What is left for the wave model", caption, [trace], layout, wide=wide)

    def sources_chart(self, subject: Subject) -> Chart | None:
        if not (rows := self.uncertainty[subject.name]):
            return None
        sources = [name for name in _SOURCES if any(row["source"] == name for row in rows)]
        traces = [
            {
                "type": "bar",
                "orientation": "h",
                "name": label,
                "x": [100 * row["sd"] for row in rows if row["basis"] == basis],
                "y": [sources.index(row["source"]) for row in rows if row["basis"] == basis],
                "marker": {"color": colour},
                "hovertemplate": "%{x:.2f} points",
            }
            for basis, (label, colour) in _BASES.items()
        ]
        layout = {
            "xaxis": style.axis("Standard deviation (points)"),
            "yaxis": style.name_axis([_SOURCES[name] for name in sources]),
        }
        caption = "Each bar is how far one source of error alone moves the median sea margin."
        return Chart("What limits the sea margin", caption, traces, layout)

    def uncertainty_table(self, classes: list[Subject]) -> Table | None:
        rows: list[list[str | Subject]] = []
        for subject in classes:
            for basis, (label, _) in _BASES.items():
                own = [row for row in self.uncertainty[subject.name] if row["basis"] == basis]
                largest = " and ".join(
                    f"{_SOURCES[row['source']]} ({words.percent(row['variance_share'], 0)})"
                    for row in own
                    if row["dominant"]
                )
                rows += [
                    [
                        *(subject, label, words.percent(row["q50"])),
                        words.percent_range(row["ci_low"], row["ci_high"]),
                        largest or words.UNKNOWN,
                    ]
                    for row in own
                    if row["source"] == "all"
                ]
        caption = (
            "The sizes of the errors are assumed, under [performance.errors] in fleet.toml, and "
            "leave out those of the models unless set there. In brackets is the share of the "
            "variance."
        )
        if self.roster.selection.by_date:
            caption += " Medians and intervals are those of the whole history."
        columns = ["Class", "Basis", "Median", "95 % interval", "Largest source"]
        return Table("How sure the sea margin is", caption, columns, rows) if rows else None


def read_errors(con: DuckDBPyConnection, roster: Roster) -> Errors:
    return Errors(
        roster,
        read_records(con, "FROM bias_split"),
        read_rows(con, roster, "FROM wave_model_residuals", "hs_from_m heading_from_deg"),
        read_records(con, "FROM sea_margin_uncertainty ORDER BY source"),
    )
