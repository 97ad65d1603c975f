"""Where the estimates differ: the paper's Figs. 8, 10b, 13, 14 and 16 to 19."""

from dataclasses import dataclass
from math import pi

import numpy as np

from pipelines.reports.parts import style
from pipelines.reports.parts.content import Chapter, Chart, Section, Subject
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows
from pipelines.reports.parts.spreads import (
    Spreads,
    read_spreads,
)
from pipelines.reports.study.agreement import BY_SLIP, MEASURED
from pipelines.reports.study.boxes import box_plot
from pipelines.reports.study.grids import (
    BY_HEADING,
    HS,
    STORM_TAIL,
    Grid,
    Scale,
    histogram,
    read_grid,
)
from rawaves_core.constants import GRAVITY_MS2

_SHORT_LONG = Scale("100 * residual_sc_lc", "Short- less long-crested", "%", 0.05)
_SHORT_MEASURED = Scale("100 * residual_sc_emp", "Theory less measurement", "%", 1.0, STORM_TAIL)
_LONG_MEASURED = Scale(
    "100 * (r_aw_lc_n - r_aw_emp_n) / r_calm_n",
    "Long-crested less measurement",
    "%",
    1.0,
    STORM_TAIL,
)
_THEORY = Scale("100 * r_aw_sc_n / r_calm_n", "Wave resistance from theory", "%", 0.5, STORM_TAIL)
_STEEPNESS = Scale(f"{2 * pi / GRAVITY_MS2} * hs_m / (tz_s * tz_s)", "2π Hs / (g Tz²)", "", 0.002)
_UNDIVIDED = Scale("0", "", "", 1.0)
_SLIP = f"""
    SELECT vessel_id, count(*) AS n, {exact_sum("stw_minus_sog_kt", 2**20)} AS slip,
           {exact_sum("stw_minus_sog_kt * stw_minus_sog_kt", 2**20)} AS slip2,
           {exact_sum("100 * residual_sc_emp")} AS residual,
           {exact_sum("1e4 * residual_sc_emp * residual_sc_emp", 16)} AS residual2
    FROM residuals WHERE stw_minus_sog_kt IS NOT NULL AND residual_sc_emp IS NOT NULL
    GROUP BY ALL"""


def _modes(grid: Grid, subject: Subject, title: str) -> Chart | None:
    fine = grid.rows.of(subject)
    if not len(fine["n"]):
        return None
    centres, n, bimodal = histogram(fine, "y", grid.y, "n", "bimodal")
    kinds = (
        ("One wave system", n - bimodal, style.BLUE),
        ("Wind sea and swell", bimodal, style.ORANGE),
    )
    traces = [
        {"type": "bar", "x": centres, "y": counts, "name": name, "marker": {"color": colour}}
        | {"hovertemplate": "%{y:,} samples at %{x:.3~f} %"}
        for name, counts, colour in kinds
    ]
    layout = {
        "xaxis": style.axis(grid.y.label, zeroline=False),
        "yaxis": style.axis("Samples", type="log", dtick=1, range=[-0.3, np.log10(2 * n.max())]),
        "barmode": "stack",
        "bargap": 0.05,
    }
    caption = (
        "Unimodal and bimodal seas are stacked on a logarithmic scale, so that the rare large "
        "differences show."
    )
    return Chart(title, caption, traces, layout)


@dataclass(frozen=True)
class _Residuals:
    roster: Roster
    crests: Grid
    crest_spreads: Spreads
    direct: Grid
    short_measured: Grid
    long_measured: Grid
    steepness: Grid
    slip: Rows

    def speed_logs(self, subject: Subject) -> Chart | None:
        names, moments = [], []
        for child in self.roster.children(subject):
            total = {name: values.sum() for name, values in self.slip.of(child).items()}
            if total["n"]:
                names.append(child.name)
                keys = ("slip", "slip2", "residual", "residual2")
                moments.append([total[key] / total["n"] for key in keys])
        if not names:
            return None
        slip, slip2, bias, residual2 = np.array(moments).T
        scatter = np.sqrt(np.maximum(residual2 - bias**2, 0))
        slip_sd = np.sqrt(np.maximum(slip2 - slip**2, 0))
        marker = {
            "size": 6 + 22 * scatter / max(scatter.max(), 1e-9),
            "color": bias,
            "colorscale": style.SIGNED,
            "cmid": 0,
            "opacity": 0.9,
            "line": {"color": style.INK, "width": 1},
            "colorbar": style.colour_bar("Mean residual (%)"),
        }
        trace = {
            "type": "scatter",
            "mode": "markers",
            "x": slip,
            "y": slip_sd,
            "text": names,
            "cliponaxis": False,
            "customdata": scatter,
            "marker": marker,
            "hovertemplate": "%{text}<br>STW − SOG %{x:.2f} ± %{y:.2f} kt<br>"
            "Residual %{marker.color:.1f} ± %{customdata:.1f} %<extra></extra>",
        }
        reach = max(0.1, 1.4 * float(np.abs(slip).max()))
        top = max(0.1, 1.3 * float(slip_sd.max()))
        farthest = int(np.abs(slip).argmax())
        label = {"x": slip[farthest], "y": slip_sd[farthest], "text": names[farthest]}
        return Chart(
            "Speed logs and the residual",
            "A dot far from zero has a biased log or a steady current; its colour is the mean of "
            "theory less measurement, and its size the scatter.",
            [trace],
            {
                "xaxis": style.axis("Mean of STW − SOG (kt)", range=[-reach, reach]),
                "yaxis": style.axis("Standard deviation of STW − SOG (kt)", range=[0, top]),
                "annotations": [label | {"showarrow": False, "yshift": 24}],
            },
        )

    def against_measurement(self, subject: Subject) -> Section:
        equal = style.line([-500, 500], [-500, 500], "Equal", style.INK, dash="dot")
        return Section(
            "Where theory and measurement differ",
            "Resistances and their differences are in per cent of calm-water resistance. "
            "Theory is that of short-crested seas, unless a chart says long-crested.",
            [
                self.direct.chart(
                    subject,
                    "Measurement against theory",
                    "Cells above the dotted line took more power than theory explains.",
                    equal | {"hoverinfo": "skip"},
                ),
                self.short_measured.chart(
                    subject,
                    "Residual by wave height and heading",
                    "Above zero, theory gives more than was measured.",
                ),
                self.steepness.chart(
                    subject,
                    "Residual by wave steepness",
                    "A slope would show that linear theory fails in steep seas.",
                ),
                self.speed_logs(subject),
                _modes(self.short_measured, subject, "Residual by kind of sea: short-crested"),
                _modes(self.long_measured, subject, "Residual by kind of sea: long-crested"),
            ],
        )

    def sections(self, subject: Subject) -> list[Section]:
        if subject.kind == "vessel":
            return []
        crests = Section(
            "Short-crested against long-crested seas",
            "The sea margin spreads wind sea and swell over their directions. The common shortcut "
            "sends all waves from one mean direction. The difference is in per cent of calm-water "
            "resistance.",
            [
                self.crests.chart(
                    subject,
                    "Difference by wave height and heading",
                    "Above zero, the shortcut gives too little.",
                ),
                _modes(self.crests, subject, "Difference by kind of sea"),
                box_plot(self.roster, subject, self.crest_spreads, "Short- less long-crested"),
            ],
        )
        return [self.against_measurement(subject), crests]


def chapter(history: History) -> Chapter:
    roster = history.roster
    residuals = _Residuals(
        roster,
        read_grid(history, HS, _SHORT_LONG, BY_HEADING),
        read_spreads(history, "residual_sc_lc", bins=10_000),
        read_grid(history, _THEORY, MEASURED, BY_SLIP),
        read_grid(history, HS, _SHORT_MEASURED, BY_HEADING),
        read_grid(history, _UNDIVIDED, _LONG_MEASURED),
        read_grid(history, _STEEPNESS, _SHORT_MEASURED),
        history.rows(_SLIP, keys=[]),
    )
    return Chapter(residuals.sections)
