"""Measured points and computed curves, one panel to a ship, speed and heading."""

import logging
from collections.abc import Mapping
from html import escape
from itertools import cycle
from math import ceil
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import polars as pl
from plotly.subplots import make_subplots

from ingest.ship_files.tank import TankShip
from pipelines.validation.scores import predict
from rawaves_core.transfer import TransferMethod

log = logging.getLogger("rawaves")

_COLUMNS = 3
_PANEL_HEIGHT_PX = 250
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#56B4E9", "#E69F00", "#CC79A7", "#999999", "#D55E00", "#009E73")
_BOUNDS = ("mittendorf_lower", "mittendorf_upper")


def write_plot(
    path: Path,
    results: pl.DataFrame,
    ships: Mapping[str, TankShip],
    methods: Mapping[str, TransferMethod],
) -> None:
    """Write a page that needs no network."""
    keys = ["ship", "froude", "heading_deg"]
    series = results.sort(keys).partition_by(keys, as_dict=True)
    columns = min(_COLUMNS, len(series))
    rows = ceil(len(series) / columns)
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=[f"{escape(ship)}, Fn {fn:g}, {heading:g}°" for ship, fn, heading in series],
        vertical_spacing=0.28 / rows,
        horizontal_spacing=0.05,
    )
    styles = _line_styles(list(methods))
    height_px = rows * _PANEL_HEIGHT_PX + 140
    in_legend = set()
    for index, points in enumerate(series.values()):
        place = {"row": index // columns + 1, "col": index % columns + 1}
        for trace in _traces(points, ships[points["ship"][0]], methods, styles):
            trace.update(legendgroup=trace.name, showlegend=trace.name not in in_legend)
            in_legend.add(trace.name)
            figure.add_trace(trace, **place)
        # A method far out of its range must not flatten the points.
        caw = points["caw"].to_numpy()
        top = max(np.abs(caw).max(), 0.5)
        figure.update_yaxes(range=[min(caw.min(), 0) - 0.08 * top, 1.7 * top], **place)
    figure.update_xaxes(title={"text": "λ/L", "standoff": 2})
    figure.update_yaxes(title_text="C<sub>AW</sub>", col=1)
    figure.update_annotations(font_size=13)
    figure.update_layout(
        template="simple_white",
        height=height_px,
        margin={"l": 60, "r": 20, "t": 110, "b": 40},
        legend={"orientation": "h", "yref": "container", "y": 1 - 30 / height_px, "yanchor": "top"},
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.write_html(path, config={"displaylogo": False})
    log.info("Wrote %s", path)


def _line_styles(names: list[str]) -> dict[str, dict]:
    colours = cycle(_COLOURS)
    bound = {"color": _COLOURS[0], "width": 1, "dash": "dot"}
    return {n: bound if n in _BOUNDS else {"color": next(colours), "width": 1.7} for n in names}


def _traces(
    points: pl.DataFrame,
    tested: TankShip,
    methods: Mapping[str, TransferMethod],
    styles: Mapping[str, dict],
) -> list[go.Scatter]:
    measured = points["wave_length_ratio"].to_numpy()
    ratio = np.linspace(min(0.3, measured.min()), max(2.0, measured.max()), 120)
    traces = []
    for name, method in methods.items():
        try:
            caw = predict(tested, method, points["froude"][0], points["heading_deg"][0], ratio)
        except ValueError:
            continue  # the table gives the reason
        traces.append(
            go.Scatter(x=ratio, y=caw, name=escape(name), mode="lines", line=styles[name])
        )
    marker = {"color": "black", "size": 6}
    tank = go.Scatter(x=measured, y=points["caw"], name="measured", mode="markers", marker=marker)
    return [*traces, tank]
