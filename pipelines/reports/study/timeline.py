"""A month of one vessel's speed and power, with what the filters made of it."""

from collections import defaultdict
from datetime import datetime

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.filters import REASONS
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Spec, Subject
from pipelines.reports.parts.history import History
from pipelines.reports.parts.rows import Columns, Rows, rows_of
from pipelines.warehouse.connections import literal

_BLOCK = np.timedelta64(10, "m")
_BLOCK_MS = 600_000


def read_timelines(history: History, months: Rows) -> Rows:
    """The 30 days up to the day after each vessel's last kept sample, or up to its last sample."""
    ends = defaultdict(list)
    for name in history.roster.class_of:
        own = months.of(Subject("vessel", name))
        if len(own["last"]):
            after_kept = np.fmax.reduce(own["last_kept"]) + np.timedelta64(1, "D")
            last = np.fmin(own["last"].max(), after_kept).item()
            ends[last.year, last.month].append((name, last))
    # One query for all would read the whole history as soon as one log has stopped.
    frames = [_read(history, group) for group in ends.values() or [[("", datetime(2000, 1, 1))]]]
    return rows_of(history.roster, *frames)


def _read(history: History, ends: list[tuple[str, datetime]]) -> pl.DataFrame:
    values = ", ".join(f"({literal(name)}, TIMESTAMP '{last}')" for name, last in ends)
    times = [last for _, last in ends]
    query = f"""
        SELECT vessel_id, time_utc, coalesce(stw_kt, sog_kt)::FLOAT AS speed,
               coalesce(power_kw, torque_knm * rpm * pi() / 30)::FLOAT AS power, kept,
               coalesce(list_position([{", ".join(map(literal, REASONS))}], reject_reasons[1]), 0)
               AS reason
        FROM samples JOIN (VALUES {values}) AS ends (vessel_id, last) USING (vessel_id)
        WHERE time_utc > last - INTERVAL 30 DAY AND time_utc <= last
          AND time_utc BETWEEN TIMESTAMP '{min(times)}' - INTERVAL 30 DAY AND '{max(times)}'"""
    return history.con.sql(query).pl().sort("vessel_id")


def timeline(rows: Columns, mcr_kw: float | None) -> Chart | None:
    if len(rows["kept"]) < 6:
        return None
    start = rows["time_utc"].min()
    slot = (rows["time_utc"] - start) // _BLOCK

    def series(values: NDArray, empty: float = np.nan) -> NDArray:
        spread = np.full(slot.max() + 1, empty)
        spread[slot] = values
        return spread

    panels = [("Speed (kt)", rows["speed"])]
    if np.isfinite(rows["power"]).any():
        unit, per = ("% MCR", mcr_kw / 100) if mcr_kw else ("MW", 1000)
        panels.append((f"Power ({unit})", rows["power"] / per))
    # All samples are drawn as rejected, and the kept ones over them.
    # A line needs neighbours, which a log slower than the blocks does not have.
    mode = "lines" if len(slot) > 0.6 * slot.max() else "markers"
    steps = {"type": "scatter", "mode": mode, "x0": start.item(), "dx": _BLOCK_MS}
    height = 0.68 / len(panels)
    traces: list[Spec] = []
    layout: Spec = {"xaxis": style.date_axis(hoverformat="%e %b %H:%M UTC"), "hovermode": "closest"}
    for i, (title, values) in enumerate(panels):
        top = 1 - i * height
        layout[f"yaxis{i + 2}"] = style.axis(title, domain=[top - height + 0.04, top])
        kept = np.where(rows["kept"], values, np.nan)
        for name, y, colour in (("Rejected", values, style.ORANGE), ("Kept", kept, style.BLUE)):
            traces.append(
                steps
                | {"y": series(y), "yaxis": f"y{i + 2}", "name": name, "legendgroup": name}
                | {"line": {"color": colour, "width": 1.3}, "marker": {"color": colour, "size": 3}}
                | {"showlegend": i == 0, "hovertemplate": "%{y:.1f}, %{x}<extra></extra>"}
            )
    names, strip = _reason_strip(series(rows["reason"], empty=0).astype(int), start)
    layout["yaxis"] = style.name_axis(names or ["none rejected"], domain=[0, 0.32])
    layout["yaxis"] |= {"tickfont": {"size": 10}, "fixedrange": True}
    caption = "Orange stretches were rejected, and the rows beneath give the first reason for each."
    return Chart("The latest 30 days", caption, [*traces, strip], layout, wide=True, height_px=480)


def _reason_strip(reason: NDArray, start: np.datetime64) -> tuple[list[str], Spec]:
    """Each run of one reason as a stroke in that reason's row; 0 is no reason."""
    begins = np.flatnonzero(np.diff(reason, prepend=-1))
    ends = np.append(begins[1:], len(reason))
    rejected = reason[begins] > 0
    codes, row = np.unique(reason[begins][rejected], return_inverse=True)
    strokes = {
        "type": "bar",
        "orientation": "h",
        "base": start + begins[rejected] * _BLOCK,
        "x": (ends - begins)[rejected] * _BLOCK_MS,
        "y": row,
        "width": 0.6,
        # The outline keeps a single sample visible.
        "marker": {"color": style.ORANGE, "line": {"color": style.ORANGE, "width": 0.6}},
        "showlegend": False,
        "hovertemplate": "%{base} to %{x}<extra></extra>",
    }
    return [words.reason(list(REASONS)[code - 1]) for code in codes], strokes
