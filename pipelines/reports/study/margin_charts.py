"""Sea margins by month, by wave height and by slenderness (the paper's Fig. 12)."""

import numpy as np

from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import FLEET, Chart, Spec, Subject
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Columns
from pipelines.reports.parts.spreads import (
    Month,
    Spread,
    Spreads,
)

_MARGIN = "Sea margin (%)"
_FEWEST_PER_BAR = 6
_PERCENTILES = (
    ("q90", "90 %", style.VERMILION, "triangle-up"),
    ("q50", "Median", style.BLUE, "circle"),
    ("q10", "10 %", style.GREEN, "triangle-down"),
)


def by_month(subject: Subject, bases: dict[str, dict[Subject, list[Month]]]) -> Chart | None:
    traces: list[Spec] = []
    looks = ((style.THEORY, "circle", -0.09), (style.MEASURED, "square", 0.09))
    months = {s.month for spreads in bases.values() for s in spreads.get(subject, ())}
    if not months:
        return None
    for (name, spreads), (colour, symbol, shift) in zip(bases.items(), looks, strict=True):
        if not (monthly := spreads.get(subject)):
            continue
        low, median, high = 100 * np.array([(s.q10, s.q50, s.q90) for s in monthly]).T
        whiskers = {"array": high - median, "arrayminus": median - low, "width": 0}
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "x": [12 * s.month.year + s.month.month + shift for s in monthly],
                "y": median,
                "marker": {"color": colour, "symbol": symbol, "size": 8},
                "error_y": whiskers | {"color": style.translucent(colour, 0.55), "thickness": 3},
                "text": [
                    f"{words.month(s.month)}: {words.percent(s.q50)}\n"
                    f"{words.percent_range(s.q10, s.q90)}, {words.count(s.n, 'sample')}"
                    for s in monthly
                ],
                "hovertemplate": "%{text}",
            }
        )
    ticks = sorted(months)[:: 1 + (len(months) - 1) // 6]
    span = [12 * when.year + when.month for when in (min(months), max(months))]
    xaxis = {
        "tickvals": [12 * when.year + when.month for when in ticks],
        "ticktext": [words.month(when).replace(" ", "\n") for when in ticks],
        "range": [span[0] - 0.6, span[1] + 0.6],
        "showgrid": False,
    }
    return Chart(
        "Sea margin by month",
        "A mark is the month's median, and its bar spans the middle 80 % of the samples.",
        traces,
        {"xaxis": xaxis, "yaxis": style.axis(_MARGIN, rangemode="tozero"), "showlegend": True},
    )


def by_wave_height(forces: Columns) -> Chart | None:
    edges, index = np.unique(forces["hs_m"], return_inverse=True)
    total = {name: np.bincount(index, np.nan_to_num(values)) for name, values in forces.items()}
    shown = total["n"] >= _FEWEST_PER_BAR
    if not shown.any():
        return None
    share = 100 * total["n"][shown] / total["n"].sum()
    parts = (
        ("Waves", "waves", "calm", style.BLUE),
        ("Wind", "wind", "calm_with_wind", style.GREEN),
    )
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": edges[shown] + 0.25,
            "y": (100 * total[force] / np.where(total[calm] > 0, total[calm], np.nan))[shown],
            "width": 0.44,
            "customdata": share,
            "marker": {"color": colour, "opacity": np.where(share < 1, 0.4, 1).tolist()},
            "hovertemplate": "%{y:.1f} % at Hs %{x} m<br>%{customdata:.1f} % of the samples",
        }
        for name, force, calm, colour in parts
        if total[calm].any()
    ]
    return Chart(
        "Cost by wave height",
        "A bar is the mean resistance that theory gives for seas of that height; pale bars "
        "were met less than 1\N{NO-BREAK SPACE}% of the time.",
        traces,
        {
            "xaxis": style.axis("Significant wave height Hs (m)"),
            "yaxis": style.axis("Added resistance (% of calm water)"),
            "barmode": "relative",
            "showlegend": True,
        },
    )


def by_slenderness(roster: Roster, bases: dict[str, Spreads]) -> list[Chart]:
    charts = []
    for name, spreads in bases.items():
        points = [
            (page.name, slenderness, spreads[page])
            for page in roster.children(FLEET)
            if page in spreads and (slenderness := roster.classes[page.name]["slenderness"])
        ]
        if points:
            charts.append(_slenderness_chart(name, points))
    return charts


def _slenderness_chart(basis: str, points: list[tuple[str, float, Spread]]) -> Chart:
    names, slenderness, spreads = zip(*points, strict=True)
    x = np.array(slenderness)
    fitted = np.ptp(x) > 1e-6
    traces: list[Spec] = []
    for key, label, colour, symbol in _PERCENTILES:
        y = np.array([100 * getattr(spread, key) for spread in spreads])
        marker = {"color": colour, "symbol": symbol, "size": 9}
        traces.append(
            {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": label, "text": names}
            | {"marker": marker, "legendgroup": key, "hovertemplate": "%{text}: %{y:.1f} %"}
        )
        if fitted:
            slope, intercept = np.polyfit(x, y, 1)
            ends = np.array([x.min(), x.max()])
            fit = style.line(ends, intercept + slope * ends, label, colour, dash="dot")
            hover = f"{slope:+.1f} points per unit of slenderness"
            traces.append(fit | {"legendgroup": key, "showlegend": False, "hovertemplate": hover})
    caption = "Each class has three marks; a falling line means that slender hulls lose less."
    if not fitted:
        caption = "Each class has three marks; a line needs two classes of different slenderness."
    elif len(points) < 8:
        caption += f" With {len(points)} classes, routes and weather can outweigh hull form."
    return Chart(
        f"Sea margin against slenderness: {basis.lower()}",
        caption,
        traces,
        {
            "xaxis": style.axis("Slenderness: length / ∛(displaced volume)"),
            "yaxis": style.axis(_MARGIN),
        },
    )
