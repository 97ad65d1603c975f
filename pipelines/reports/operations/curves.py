"""One vessel's fuel by speed."""

import numpy as np

from pipelines.reports.operations.today import Today
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Section, Spec, Subject, Table
from rawaves_core.constants import KNOT_MS

_LOOKS = {
    ("clean", 0): ("Clean hull, calm", style.SKY),
    ("now", 0): ("Today, calm", style.VERMILION),
    ("now", 4): ("Bft 4 ahead", style.GREEN),
    ("now", 6): ("Bft 6 ahead", style.BLUE),
}
_BEYOND_KT, _MANY_DAYS = 2.5, 30


def section(today: Today, vessel: Subject) -> Section:
    title, curves = "Fuel by speed", today.curves[vessel.name]
    if not curves:
        return Section(title)
    model = today.models[vessel.name]
    if model["hull_reason"] and "odd_level" in today.caveats(vessel.name):
        why = "No curves are drawn while so short a log disagrees with the particulars."
        return Section(title, "", [why])
    slowest, fastest = model["min_speed_ms"] / KNOT_MS, model["max_speed_ms"] / KNOT_MS
    speeds = np.array(curves[0]["stw_kt"])
    # The means of a few days hide how slowly the ship also went.
    lowest = slowest - _BEYOND_KT if model["n_days"] >= _MANY_DAYS else 0
    shown = (speeds >= lowest) & (speeds <= fastest + _BEYOND_KT)
    if shown.sum() < 2:
        return Section(title)
    left_out = [("clean", 0)] if model["hull_reason"] else []
    if "weather_or_hull" in today.caveats(vessel.name):
        left_out += [("now", 4), ("now", 6)]
    traces: list[Spec] = []
    x, columns, cells = speeds[shown], ["Speed (kt)"], []
    for curve in curves:
        if (key := (curve["hull"], curve["beaufort"])) in left_out:
            continue
        name, colour = _LOOKS[key]
        if key == ("now", 0) and ("now", 4) in left_out:
            name = "Today, usual weather"
        y, beyond = (
            np.array(curve["fuel_t"], float)[shown],
            np.array(curve["extrapolated"], bool)[shown],
        )
        hover = "%{y:.1f} t a day at %{x} kt"
        dotted = style.line(x, y, name, colour, dash="dot", legendgroup=name, hovertemplate=hover)
        traces.append(dotted | {"showlegend": bool(beyond.all())})
        if not beyond.all():
            solid = style.line(x, np.where(beyond, np.nan, y), name, colour, legendgroup=name)
            traces.append(solid | {"mode": "lines+markers", "hoverinfo": "skip"})
        columns.append(name)
        cells.append(
            [f"{'≈ ' * bool(far)}{words.number(t, 1)}" for t, far in zip(y, beyond, strict=True)]
        )
    rows = [[f"{speed:g}", *row] for speed, *row in zip(x, *cells, strict=True)]
    layout = {
        "xaxis": style.axis("Speed through water (kt)"),
        "yaxis": style.axis("Fuel (t a day)", rangemode="tozero"),
        "showlegend": True,
    }
    seen = (
        f"{slowest:.0f} to {fastest:.0f}"
        if fastest - slowest >= 2
        else f"{model['speed_ms'] / KNOT_MS:.1f}"
    )
    lead = (
        f"Main engines, at {words.number(curves[0]['draught_m'], 1, 'm')} on an even keel in deep "
        f"water. The fit rests on daily mean speeds of {seen} knots. The view speed_tables has "
        "other draughts, forces and sectors, and the power."
    )
    caption = "Dotted lines are extrapolated: beyond what the log has seen, or above the MCR."
    chart = Chart("Speed–fuel curves", caption, traces, layout, wide=True)
    table = Table("Tonnes a day", "Figures with ≈ are extrapolated.", columns, rows)
    return Section(title, lead, [chart, table])
