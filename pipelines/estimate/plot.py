"""An estimate as one HTML page that needs no network."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from pipelines.estimate import text
from pipelines.estimate.case import Case
from pipelines.estimate.results import candidates
from pipelines.reports.parts.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    translucent,
)
from pipelines.sheets import blank_figure, write_sheet
from rawaves_core.seaway import short_and_long_crested
from rawaves_core.seaway.reference import PADDING_WAVE_LENGTH_RATIO
from rawaves_core.seaway.spectra import frequency_spectrum
from rawaves_core.transfer import TransferMethod, band, transfer_function
from rawaves_core.transfer.method import caw_scale_n_m2, head_on_only, wave_frequency

_COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK, "#8c6d31")
_WAVE_LENGTH_RATIOS = np.linspace(PADDING_WAVE_LENGTH_RATIO, 3, 286)
_HEADINGS_DEG = np.arange(0.0, 181.0)


def write_plot(path: Path, case: Case, result: dict[str, Any]) -> None:
    methods, tables = [case.method], [text.forces(result)]
    if "comparison" in result:
        methods = [m for m in candidates(case) if m.name not in result["not_compared"]]
        tables.append(text.comparison(result))
    colours = dict(zip(methods, _COLOURS, strict=False))
    figures = [
        (
            f"Regular waves at {case.folded_heading_deg:.0f}°",
            "The transfer function at this speed and draught, C_AW = R_AW / (ρ g ζa² B²/L). "
            "Shorter waves take its value at λ/L = 0.15.",
            _regular_waves(case, colours),
        ),
        ("The sea", "Where the wave energy lies, against the ship's length.", _spectrum(case)),
    ]
    if not all(map(head_on_only, methods)):
        caption = "The same sea, turned round the ship. The dotted line is the heading asked for."
        figures.append(("Every heading", caption, _every_heading(case, colours)))
    write_sheet(
        path,
        "Resistance in a seaway",
        lines=text.conditions(result),
        tables=tables,
        totals=text.totals(result),
        charts=figures,
        notes=text.notes_by_title(result),
    )


def _add_line(
    figure: go.Figure, x: NDArray, y: NDArray, name: str, colour: str, dash: str = "solid"
) -> None:
    line = {"color": colour, "dash": dash}
    figure.add_scatter(x=x, y=y, name=escape(name), mode="lines", line=line)


def _add_band(figure: go.Figure, x: NDArray, curves: list[NDArray]) -> None:
    """The bounds can cross the mean, so shade from the least to the greatest of the three."""
    if len(curves) > 1:
        figure.add_scatter(
            x=np.r_[x, x[::-1]],
            y=np.r_[np.min(curves, axis=0), np.max(curves, axis=0)[::-1]],
            name="90 % band",
            mode="none",
            fill="toself",
            fillcolor=translucent(BLUE, 0.13),
            hoverinfo="skip",
        )


def _with_bounds(method: TransferMethod) -> tuple[TransferMethod, ...]:
    return (method, *(band(method) or ()))


def _regular_waves(case: Case, colours: dict[TransferMethod, str]) -> go.Figure:
    ship, ratio = case.ship, _WAVE_LENGTH_RATIOS
    waves = case.folded_heading_deg, wave_frequency(ship.lpp_m, ratio)

    def caw(method: TransferMethod) -> NDArray:
        response = transfer_function(ship, case.speed_ms, *waves, method, **case.draughts)
        return response / caw_scale_n_m2(ship)

    figure = blank_figure(
        "Wave length over ship length, λ/L", "C<sub>AW</sub>", range=[0, ratio[-1]]
    )
    _add_band(figure, ratio, [caw(method) for method in _with_bounds(case.method)])
    for method, colour in colours.items():
        _add_line(figure, ratio, caw(method), method.name, colour)
    return figure


def _spectrum(case: Case) -> go.Figure:
    lpp_m = case.ship.lpp_m
    longest_peak = 2 * np.pi / max(system.tp_s for system in case.sea)
    peak_ratio = float(wave_frequency(lpp_m, 1) / longest_peak) ** 2
    ratio = np.linspace(0, max(_WAVE_LENGTH_RATIOS[-1], 2 * peak_ratio), 601)[1:]
    omega = wave_frequency(lpp_m, ratio)
    figure = blank_figure(
        "Wave length over ship length, λ/L", "m² per unit of λ/L", range=[0, ratio[-1]]
    )
    for (name, system), colour in zip(case.systems.items(), (SKY, INK), strict=False):
        density = frequency_spectrum(system, omega) * omega / (2 * ratio)  # |dω / d(λ/L)|
        _add_line(figure, ratio, density, name, colour)
    return figure


def _every_heading(case: Case, colours: dict[TransferMethod, str]) -> go.Figure:
    # A sea on the other side is the mirror image, and turns the other way.
    side = 1 if case.mean_heading_deg <= 180 else -1
    turn_deg = side * _HEADINGS_DEG - case.mean_heading_deg
    sea = [replace(system, heading_deg=system.heading_deg + turn_deg) for system in case.sea]

    def kilonewtons(method: TransferMethod) -> NDArray:
        sample = case.ship, case.speed_ms, sea, _HEADINGS_DEG, method, case.quadrature
        return np.array(short_and_long_crested(*sample, **case.draughts)) / 1000

    title = "Mean wave heading (0° following seas, 180° head seas)"
    figure = blank_figure(title, "Added resistance, short-crested, kN", dtick=30, ticksuffix="°")
    if not head_on_only(case.method):
        _add_band(figure, _HEADINGS_DEG, [kilonewtons(m)[0] for m in _with_bounds(case.method)])
    for method, colour in colours.items():
        if not head_on_only(method):
            short_kn, long_kn = kilonewtons(method)
            _add_line(figure, _HEADINGS_DEG, short_kn, method.name, colour)
            if len(colours) == 1:
                _add_line(figure, _HEADINGS_DEG, long_kn, "long-crested", colour, "dash")
                figure.update_yaxes(title_text="Added resistance, kN")
    figure.add_vline(case.folded_heading_deg, line={"dash": "dot", "color": INK, "width": 1})
    return figure
