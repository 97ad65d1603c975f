"""A route's forecast as text, and as one HTML page that needs no network."""

from pathlib import Path

import plotly.graph_objects as go

from pipelines.forecasts.passages import Plan
from pipelines.forecasts.route import PERCENTILES, RouteForecast
from pipelines.reports.parts.style import BLUE, INK, translucent
from pipelines.sheets import aligned, blank_figure, write_sheet

_FLAT_MARGIN = 0.15
_COLUMNS = {
    "sea_margin": ("Sea margin, %", 100, ".1f"),
    "power_margin": ("Power margin, %", 100, ".1f"),
    "power_kw": ("Power, kW", 1, ",.0f"),
    "fuel_t": ("Fuel, t", 1, ",.1f"),
}
_KEY = (
    "Median (10th to 90th percentile) over the days of departure. "
    "Margins are over calm water: of resistance, and of power."
)


def as_text(plan: Plan, forecast: RouteForecast) -> str:
    return "\n".join([_heading(plan), "", *aligned(_rows(forecast)), "", _KEY, _answer(forecast)])


def write_page(path: Path, plan: Plan, forecast: RouteForecast) -> None:
    caption = "Median and 10th to 90th percentile by month of departure; each dot is one passage."
    margin = _months(forecast, "power_margin")
    margin.add_hline(100 * _FLAT_MARGIN, line={"dash": "dot", "color": INK})
    charts = [
        ("Power margin", f"{caption} The dotted line is the customary 15 %.", margin),
        ("Fuel for the passage", caption, _months(forecast, "fuel_t")),
    ]
    notes = {"To check": forecast.problems, "Assumed": forecast.notes}
    write_sheet(
        path,
        f"Sea margin of a route: {plan.subject.name}",
        lines=[_heading(plan), _KEY],
        tables=[_rows(forecast)],
        totals=[_answer(forecast)],
        charts=charts,
        notes={title: lines for title, lines in notes.items() if lines},
    )


def _heading(plan: Plan) -> str:
    hull = "today's hull" if plan.subject.model.fitted else "a clean hull"
    return (
        f"{plan.subject.name} with {hull}, at {plan.speed_kt:g} kt and {plan.draught_m:.1f} m: "
        f"{plan.distance_nm:,.0f} NM in {plan.hours / 24:.1f} days."
    )


def _answer(forecast: RouteForecast) -> str:
    margins = forecast.passages["power_margin"]
    return (
        f"A power margin of {forecast.table['power_margin_q90'][-1]:.0%} serves 9 passages in 10; "
        f"a flat {_FLAT_MARGIN:.0%} serves {(margins <= _FLAT_MARGIN).sum()} of {len(margins)}."
    )


def _rows(forecast: RouteForecast) -> list[tuple[str, ...]]:
    def cell(row: dict, name: str) -> str:
        _, scale, form = _COLUMNS[name]
        low, middle, high = (format(scale * row[f"{name}_q{q}"], form) for q in PERCENTILES)
        return f"{middle} ({low} to {high})"

    return [
        ("Month", "Passages", *(title for title, _, _ in _COLUMNS.values())),
        *(
            (row["month"], str(row["departures"]), *(cell(row, name) for name in _COLUMNS))
            for row in forecast.table.iter_rows(named=True)
        ),
    ]


def _months(forecast: RouteForecast, name: str) -> go.Figure:
    title, scale, _ = _COLUMNS[name]
    months, passages = forecast.table[:-1], forecast.passages
    low, middle, high = (scale * months[f"{name}_q{q}"] for q in PERCENTILES)
    figure = blank_figure("Month of departure", title, type="category", hoverformat="")
    figure.update_layout(showlegend=False, hovermode="closest")
    spread = {"array": (high - middle).to_list(), "arrayminus": (middle - low).to_list()}
    figure.add_scatter(
        x=months["month"].to_list(),
        y=middle.to_list(),
        name="median",
        mode="markers",
        marker={"color": INK, "size": 11, "symbol": "diamond"},
        error_y={"type": "data", "width": 12, **spread},
        zorder=1,
    )
    figure.add_scatter(
        x=passages["departure"].dt.strftime("%b").to_list(),
        y=(scale * passages[name]).to_list(),
        text=passages["departure"].cast(str).to_list(),
        name="passage",
        mode="markers",
        marker={"color": translucent(BLUE, 0.35)},
    )
    return figure
