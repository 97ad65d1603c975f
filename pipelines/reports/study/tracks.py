"""The map of the tracks."""

import numpy as np
from numpy.typing import NDArray

from pipelines.reports.parts import style
from pipelines.reports.parts.content import Chart
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.rows import Columns, Rows

_MOST_DOTS = 3000
# A vessel's fixes in cells of about a hundredth of the month's extent. Their size is a power of
# two, so that months in the same trade share their cells.
_TRACKS = f"""
    WITH fixes AS NOT MATERIALIZED (
        SELECT vessel_id, date_trunc('month', time_utc) AS month, lat_deg, lon_deg, kept
        FROM samples WHERE abs(lat_deg) <= 90 AND lon_deg IS NOT NULL
          AND (kept OR NOT list_contains(reject_reasons, 'position'))
    ), sizes AS (
        SELECT vessel_id, month, greatest(max(lat_deg) - min(lat_deg), max(lon_deg) - min(lon_deg))
               AS extent, pow(2, ceil(log2(100 / least(greatest(extent, 0.5), 100)))) AS per_deg
        FROM fixes GROUP BY vessel_id, month
    )
    SELECT vessel_id, per_deg::FLOAT AS per_deg, floor(lon_deg * per_deg)::INTEGER AS x,
           floor(lat_deg * per_deg)::INTEGER AS y, count(*) AS n, count(*) FILTER (kept) AS kept,
           {exact_sum("lon_deg")} AS lon_deg, {exact_sum("lat_deg")} AS lat_deg
    FROM fixes JOIN sizes USING (vessel_id, month) GROUP BY ALL"""


def read_tracks(history: History) -> Rows:
    return history.rows(_TRACKS, keys=["per_deg", "x", "y"])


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
    lon, lat = ((fixes[axis] + 0.5) / fixes["per_deg"] for axis in "xy")
    turns_deg = np.rint(unwrapped(lon) - lon)
    lon += turns_deg
    cell_deg = max(np.ptp(lon), 2 * np.ptp(lat), 1) / 300
    while True:
        column, row = (((values - values.min()) / cell_deg).astype(int) for values in (lon, lat))
        cell = column * (row.max() + 1) + row
        n = np.bincount(cell, fixes["n"])
        if len(used := np.flatnonzero(n > 0)) <= _MOST_DOTS:
            break
        cell_deg *= 1.1 * (len(used) / _MOST_DOTS) ** 0.5
    sums = fixes["lon_deg"] + turns_deg * fixes["n"], fixes["lat_deg"], fixes["kept"]
    x, y, kept = (np.bincount(cell, values)[used] / n[used] for values in sums)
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
        if chosen.any()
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
