"""Where the ships sailed, how deep and in what weather: the paper's Figs. 2, 3, 5a and 15."""

import numpy as np

from pipelines.reports.parts import style
from pipelines.reports.parts.content import Chapter, Chart, Section, Subject
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.rows import Columns
from pipelines.reports.study.grids import HS, TZ, Colour, Grid, Scale, histogram, read_grid
from pipelines.reports.study.tracks import read_tracks, track_map

_WIND = Scale("wind_true_speed_ms", "True wind speed at 10 m", "m/s", 0.5, tail=1e-4)
_DRAUGHT = Scale("100 * draught_m / design_draught_m", "Mean draught", "% of design", 1.0, 1e-4)
_DRAUGHTS = f"""
    SELECT vessel_id, {_DRAUGHT.cell} AS x, {exact_sum("coalesce(duration_s, 600)", 1)} AS n
    FROM residuals JOIN classes USING (class_id) WHERE draught_m IS NOT NULL GROUP BY ALL"""
_ISO_19030_WIND_LIMIT_MS = 7.9


def _draughts(fine: Columns) -> Chart | None:
    if not len(fine["n"]):
        return None
    centres, n = histogram(fine, "x", _DRAUGHT, "n")
    bars = {
        "type": "bar",
        "x": centres,
        "y": 100 * n / fine["n"].sum(),
        "width": 0.9 * float(centres[1] - centres[0]) if len(centres) > 1 else 0.9,
        "marker": {"color": style.BLUE},
        "hovertemplate": "%{y:.1f} % of the time at %{x:.1f} %<extra></extra>",
    }
    design = {"type": "line", "x0": 100, "x1": 100, "y0": 0, "y1": 1, "yref": "paper"}
    span = [min(90.0, float(centres[0]) - 3), max(110.0, float(centres[-1]) + 3)]
    layout = {
        "xaxis": style.axis(_DRAUGHT.label, range=span),
        "yaxis": style.axis("Kept time (%)"),
        "shapes": [design | {"line": {"color": style.INK, "width": 1.5, "dash": "dot"}}],
    }
    caption = "The farther from the dotted design draught, the less certain the resistance."
    return Chart("Draught", caption, [bars], layout, height_px=220)


def _wind_and_waves(grid: Grid, subject: Subject) -> Chart | None:
    """With two relations for a fully developed sea, as the paper's section 5.2 quotes them."""
    wind_ms = np.linspace(0, 40, 81)
    limit = [_ISO_19030_WIND_LIMIT_MS] * 2
    lines = [
        style.line(0.0248 * wind_ms**2, wind_ms, "Bretschneider", style.INK),
        style.line(0.115 * wind_ms**1.41, wind_ms, "Shigunov", style.INK, dash="dot"),
        style.line([0, 30], limit, "ISO 19030 limit", style.PURPLE, dash="dash"),
    ]
    return grid.chart(
        subject,
        "Wind against wave height",
        "Cells below the black curves of fully developed wind seas are swell, which a limit on "
        "wind does not remove.",
        *(line | {"hoverinfo": "skip"} for line in lines),
    )


def chapter(history: History) -> Chapter:
    tracks = read_tracks(history)
    seas = read_grid(history, TZ, HS, by="vessel_id")
    winds = read_grid(history, HS, _WIND, Colour("tz_s", "Tz (s)"))
    draughts = history.rows(_DRAUGHTS, keys=["x"])

    def sections(subject: Subject) -> list[Section]:
        blocks = [
            track_map(tracks.of(subject)),
            seas.chart(
                subject,
                "Seas met",
                "Darker cells were met more often.",
            ),
            None if subject.kind == "vessel" else _wind_and_waves(winds, subject),
            _draughts(draughts.of(subject)),
        ]
        return [Section("Routes, seas and loading", blocks=blocks)]

    return Chapter(sections)
