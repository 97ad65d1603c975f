"""A month of one vessel's speed and power, with what the filters made of it."""

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from ingest.filters import REASONS
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Spec
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Columns, Rows, read_rows
from pipelines.warehouse.connections import literal

_BLOCK = np.timedelta64(10, "m")
_BLOCK_MS = 600_000


def read_timelines(con: DuckDBPyConnection, roster: Roster) -> Rows:
    """The 30 days up to the day after each vessel's last kept sample, or up to its last sample."""
    query = f"""
        WITH ends AS (
            SELECT vessel_id,
                   least(max(time_utc), max(time_utc) FILTER (kept) + INTERVAL 1 DAY) AS last
            FROM samples GROUP BY ALL
        )
        SELECT vessel_id, time_utc, coalesce(stw_kt, sog_kt)::FLOAT AS speed,
               coalesce(power_kw, torque_knm * rpm * pi() / 30)::FLOAT AS power, kept,
               coalesce(list_position([{", ".join(map(literal, REASONS))}], reject_reasons[1]), 0)
               AS reason
        FROM samples JOIN ends USING (vessel_id)
        WHERE time_utc > last - INTERVAL 30 DAY AND time_utc <= last"""
    return read_rows(con, roster, query)


def timeline(rows: Columns, mcr_kw: float | None) -> Chart | None:
    if not len(rows["kept"]):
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
