"""How far to trust the sea margin: theory against measured power (the paper's Figs. 10a, 11)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chapter, Chart, Figure, Section, Spec, Subject
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows
from pipelines.reports.parts.spreads import (
    Spread,
    Spreads,
    read_spreads,
)
from pipelines.reports.study.boxes import box_plot
from pipelines.reports.study.grids import HS, STORM_TAIL, Colour, Grid, Scale, read_grid

# Our own limits on the median residual, as fractions of calm-water resistance.
_GOOD, _FAIR = 0.05, 0.15
_FEWEST_TO_JUDGE = 144

MEASURED = Scale("100 * r_aw_emp_n / r_calm_n", "Measured wave resistance", "%", 1.0, STORM_TAIL)
BY_SLIP = Colour(
    "stw_minus_sog_kt",
    "STW − SOG (kt)",
    {"colorscale": style.SIGNED, "zmin": -1, "zmax": 1},
    density_lines=style.GREY,
)
_THEORY_BY_HS = f"""
    SELECT vessel_id, least(floor(hs_m * 4), 80) / 4 AS bin, count(*) AS n,
           {exact_sum("hs_m")} AS hs_m, {exact_sum("100 * r_aw_sc_n / r_calm_n")} AS theory,
           {exact_sum(MEASURED.sql)} AS measured
    FROM residuals WHERE residual_sc_emp IS NOT NULL GROUP BY ALL"""


def _verdict(residual: Spread) -> str:
    if residual.n < _FEWEST_TO_JUDGE:
        return "Too few samples"
    return (
        "Good" if abs(residual.q50) <= _GOOD else "Fair" if abs(residual.q50) <= _FAIR else "Poor"
    )


def _gap(residual: Spread) -> str:
    side = "more" if residual.q50 < 0 else "less"
    return (
        f"typically shows {side} resistance than theory, by "
        f"{words.percent(abs(residual.q50))} of the calm-water value"
    )


@dataclass(frozen=True)
class _Agreement:
    roster: Roster
    residuals: Spreads
    cloud: Grid
    means: Rows
    kept: Rows

    def missing(self, subject: Subject) -> str | None:
        """Why kept samples have no measured resistance."""
        rows = self.kept.of(subject)
        if not len(rows["with_power"]):
            return None
        return "wind data" if rows["with_power"].any() else "power channel"

    def outlier(self, subject: Subject) -> list[str]:
        """A median over many can hide one that fares worse."""
        whole = self.residuals
        gaps = {
            child: abs(whole[child].q50)
            for child in self.roster.children(subject)
            if child in whole and whole[child].n >= _FEWEST_TO_JUDGE
        }
        worst = max(gaps, key=gaps.__getitem__, default=None)
        if worst is None or _verdict(whole[worst]) == _verdict(whole[subject]):
            return []
        return [f"The gap is widest for {worst.name}, at {words.percent(gaps[worst])}."]

    def answer(self, subject: Subject) -> list[str]:
        if residual := self.residuals.get(subject):
            opening = {
                "Good": "Measured power agrees well: it",
                "Fair": "Measured power agrees only roughly: it",
                "Poor": "Measured power does not agree: it",
            }.get(_verdict(residual), "There is under a day of measured power to check this; it")
            return [f"{opening} {_gap(residual)}.", *self.outlier(subject)]
        if missing := self.missing(subject):
            return [f"With no {missing}, theory cannot be checked against measurement."]
        return []

    def figures(self, subject: Subject) -> list[Figure]:
        label = "Agreement"
        if residual := self.residuals.get(subject):
            note = f"theory − measured: {words.percent(residual.q50, signed=True)}"
            return [Figure(label, _verdict(residual), note)]
        missing = self.missing(subject)
        return [Figure(label, words.UNKNOWN, f"no {missing}")] if missing else []

    def against_wave_height(self, subject: Subject) -> Chart | None:
        rows = self.means.of(subject)
        index = np.unique(rows["bin"], return_inverse=True)[1]
        total = {name: np.bincount(index, values) for name, values in rows.items()}
        mean = {name: (values / total["n"])[total["n"] >= 6] for name, values in total.items()}
        curve = partial(style.line, mean["hs_m"], hovertemplate="%{y:.1f} % at Hs %{x:.1f} m")
        lines: list[Spec] = [
            curve(mean["theory"], "Theory, mean", style.THEORY),
            curve(mean["measured"], "Measured, mean", style.INK, dash="dot"),
        ]
        chart = self.cloud.chart(
            subject,
            "Theory and measurement by wave height",
            "Cells are measurements; a change of colour from bottom to top points to currents or "
            "the speed log.",
            *lines,
        )
        if chart:  # Theory must show also where it is far from every measurement.
            reach = [*chart.layout["yaxis"]["range"], *mean["theory"]]
            chart.layout["yaxis"]["range"] = [min(reach) - 1, max(reach) + 1]
        return chart

    def sections(self, subject: Subject) -> list[Section]:
        residual = self.residuals.get(subject)
        if not residual:
            return []
        lead = (
            "Measured wave resistance is what is left of shaft power after calm water and wind, so "
            "it also holds fouling and every error of the sensors and the calm-water method. All "
            "figures here are shares of calm-water resistance. For half of the samples, "
            f"theory less measurement is {words.percent_range(residual.q25, residual.q75)}."
        )
        boxes = box_plot(self.roster, subject, self.residuals, "Theory less measurement")
        return [Section("How far to trust it", lead, [self.against_wave_height(subject), boxes])]


def chapter(history: History) -> Chapter:
    roster = history.roster
    kept = "SELECT vessel_id, count(power_kw) AS with_power FROM residuals GROUP BY ALL"
    agreement = _Agreement(
        roster,
        read_spreads(history, "residual_sc_emp"),
        read_grid(history, HS, MEASURED, BY_SLIP, by="vessel_id"),
        history.rows(_THEORY_BY_HS, keys=["bin"]),
        history.rows(kept, keys=[]),
    )
    return Chapter(agreement.sections, agreement.figures, agreement.answer)
