"""The map of the tracks."""

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from pipelines.reports.parts import style
from pipelines.reports.parts.content import Chart
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Columns, Rows, read_rows

_FIXES_PER_VESSEL = 3000
_MOST_DOTS = 3000
# A hash picks the fixes, since every n-th block could miss all of a sparse log.
_TRACKS = f"""
    WITH strides AS (
        SELECT vessel_id, (1 + count(*) // {_FIXES_PER_VESSEL})::UBIGINT AS stride
        FROM samples GROUP BY ALL
    )
    SELECT vessel_id, lat_deg, lon_deg, kept
    FROM samples JOIN strides USING (vessel_id)
    WHERE hash(time_utc) % stride = 0 AND abs(lat_deg) <= 90 AND lon_deg IS NOT NULL
      AND NOT list_contains(reject_reasons, 'position')"""


def read_tracks(con: DuckDBPyConnection, roster: Roster) -> Rows:
    return read_rows(con, roster, _TRACKS)


def unwrapped(lon_deg: NDArray) -> NDArray:
    """Longitudes with the map's seam in the widest stretch that no track crosses."""
    visited = np.flatnonzero(np.bincount(np.floor(lon_deg).astype(int) % 360))
    gaps = np.diff(visited, append=visited[0] + 360)
    if gaps.max() < 10:
        return lon_deg
    west = (visited[gaps.argmax()] + gaps.max() + 180) % 360 - 180
    return (lon_deg - west) % 360 + west


def track_map(fixes: Columns) -> Chart | None:
    if not len(fixes["kept"]):
        return None
    lon, lat = unwrapped(fixes["lon_deg"]), fixes["lat_deg"]
    cell_deg = max(np.ptp(lon), 2 * np.ptp(lat), 1) / 300
    while True:
        column, row = (((values - values.min()) / cell_deg).astype(int) for values in (lon, lat))
        cell = column * (row.max() + 1) + row
        n = np.bincount(cell)
        if len(used := np.flatnonzero(n > 0)) <= _MOST_DOTS:
            break
        cell_deg *= 1.3
    x, y, kept = (np.bincount(cell, values)[used] / n[used] for values in (lon, lat, fixes["kept"]))
    kinds = (
        ("Mostly kept", kept >= 0.5, style.BLUE),
        ("Mostly rejected", kept < 0.5, style.ORANGE),
    )
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": x[chosen],
            "y": y[chosen],
            "marker": {"color": colour, "size": 4},
            "hovertemplate": "%{y:.1f}° N, %{x:.1f}° E",
        }
        for name, chosen, colour in kinds
    ]
    pad = max(2.0, 0.06 * float(np.ptp(lon)))
    south, north = max(-90.0, float(lat.min()) - pad), min(90.0, float(lat.max()) + pad)
    stretch = 1 / np.cos(np.radians(min(abs(south + north) / 2, 65)))
    layout = {
        "xaxis": {"range": [float(lon.min()) - pad, float(lon.max()) + pad]},
        "yaxis": {"range": [south, north], "scaleanchor": "x", "scaleratio": float(stretch)},
        "meta": "map",  # report.js draws the coastlines under it.
    }
    caption = "Dots are positions; ports, shallows and manoeuvres are rejected by design."
    return Chart("Tracks", caption, traces, layout, wide=True, height_px=420)
