"""How the hull answers to waves: the paper's Figs. 6, 7 and 9."""

from typing import Any

import numpy as np
import polars as pl

from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chapter, Chart, Section, Subject
from pipelines.reports.parts.history import History
from pipelines.reports.parts.rows import Columns, read_rows
from pipelines.reports.study.grids import BY_HEADING, TZ, Colour, Scale, read_grid
from rawaves_core.constants import GRAVITY_MS2, WATER_DENSITY_KG_M3

_HEADING = Scale("least(wave_heading_deg, 179.9)", "Wave heading: 0 astern, 180 ahead", "°", 5.0, 0)
_COEFFICIENT = Scale(
    f"r_aw_sc_n * lpp_m / ({WATER_DENSITY_KG_M3 * GRAVITY_MS2} * (hs_m * beam_m) ** 2)",
    "Added resistance / (ρ g Hs² B² / L)",
    "",
    0.005,
)
_WITH_PARTICULARS = "residuals JOIN classes USING (class_id)"
_CURVES = "SELECT class_id, heading_deg, wave_length_ratio, caw, froude FROM transfer_curves"
_HIGHEST_SEAS = """
    WITH highest AS (
        SELECT class_id, max(hs_m) AS hs_m FROM residuals GROUP BY ALL
    ), met AS (
        SELECT class_id, vessel_id, time_utc FROM residuals JOIN highest USING (class_id, hs_m)
        QUALIFY row_number() OVER (PARTITION BY class_id ORDER BY time_utc, vessel_id) = 1
    )
    SELECT class_id, sea_states.* FROM sea_states JOIN met USING (vessel_id, time_utc)"""


def _transfer_function(curves: Columns) -> Chart | None:
    if not np.isfinite(curves["caw"]).any():
        return None
    headings, ratios = np.unique(curves["heading_deg"]), np.unique(curves["wave_length_ratio"])
    cells = {
        "type": "heatmap",
        "x": ratios,
        "y": headings,
        "z": curves["caw"].reshape(len(headings), len(ratios)),
        "colorscale": style.AMOUNT,
        "colorbar": style.colour_bar("Added resistance / (ρ g ζ² B² / L)"),
        "hovertemplate": "%{z:.2f} at λ/L %{x:.2f}, heading %{y}°<extra></extra>",
    }
    layout = {
        "xaxis": style.axis("Wave length over ship length λ / L"),
        "yaxis": style.axis(_HEADING.label, dtick=45, zeroline=False),
    }
    caption = (
        "Dark marks the regular waves that cost this hull most, at design draught and Froude "
        f"number {curves['froude'][0]:.2f}."
    )
    return Chart("Transfer function", caption, [cells], layout)


def _spectrum(sea: dict[str, Any] | None) -> Chart | None:
    from rawaves_core import WaveSystem
    from rawaves_core.seaway.spectra import directional_spectrum

    if sea is None:
        return None
    parts = [
        (sea["hs_wind_m"], sea["tp_wind_s"], sea["dir_wind_deg"], 10),
        (sea["hs_swell_m"], sea["tp_swell_s"], sea["dir_swell_deg"], 25),
    ]
    if sea["hs_wind_m"] is None:
        parts = [(sea["hs_m"], sea["tp_s"], sea["wave_dir_deg"], 10)]
    systems = [
        WaveSystem(hs_m=hs_m, tp_s=tp_s, heading_deg=from_deg, s_max=s_max)
        for hs_m, tp_s, from_deg, s_max in parts
        if hs_m and tp_s and from_deg is not None
    ]
    if not systems:
        return None
    top_hz = 2 / min(tp_s for hs_m, tp_s, *_ in parts if hs_m and tp_s)
    step_hz = top_hz / 32
    hertz, from_deg = np.meshgrid((np.arange(32) + 0.5) * step_hz, np.arange(0.0, 360, 10))
    energy = directional_spectrum(systems, 2 * np.pi * hertz, from_deg)
    shown = energy > 0.01 * energy.max()
    bars = {
        "type": "barpolar",
        "theta": from_deg[shown],
        "base": hertz[shown] - step_hz / 2,
        "r": np.full(shown.sum(), step_hz),
        "width": 10,
        "customdata": hertz[shown],
        "marker": {
            "color": energy[shown] / energy.max(),
            "colorscale": style.AMOUNT,
            "cmin": 0,
            "line": {"width": 0},
            "colorbar": style.colour_bar("Energy density / its peak"),
        },
        "hovertemplate": "%{marker.color:.2f} at %{customdata:.3f} Hz from %{theta}<extra></extra>",
    }
    compass = {"tickvals": [0, 90, 180, 270], "ticktext": list("NESW")}
    polar = {
        "barmode": "overlay",
        "domain": {"x": [0.06, 0.94]},
        "angularaxis": {"direction": "clockwise", "rotation": 90, **compass},
        "radialaxis": {"range": [0, top_hz], "ticksuffix": " Hz", "nticks": 3, "angle": 45},
    }
    caption = (
        f"The highest sea met ({sea['vessel_id']}, {words.day(sea['time_utc'])}, Hs "
        f"{words.number(sea['hs_m'], 1, 'm')}): waves come from the dark side, and are longer "
        "towards the centre."
    )
    return Chart("Directional spectrum", caption, [bars], {"polar": polar, "margin": {"b": 28}})


def chapter(history: History) -> Chapter:
    roster = history.roster
    curves = read_rows(history.con, roster, _CURVES, order="heading_deg wave_length_ratio")
    seas = pl.concat(history.frames(_HIGHEST_SEAS))
    seas = seas.sort("hs_m", "time_utc", "vessel_id", descending=[False, True, True])
    highest = {sea["class_id"]: sea for sea in seas.to_dicts()}
    by_speed = Colour("stw_kt", "Speed (kt)")
    headings = read_grid(history, _HEADING, _COEFFICIENT, by_speed, source=_WITH_PARTICULARS)
    periods = read_grid(history, TZ, _COEFFICIENT, BY_HEADING, source=_WITH_PARTICULARS)

    def sections(subject: Subject) -> list[Section]:
        if subject.kind != "class":
            return []
        blocks = [
            _transfer_function(curves.of(subject)),
            _spectrum(highest.get(subject.name)),
            headings.chart(
                subject,
                "Added resistance by heading and speed",
                "Wave height is divided out, so higher cells are courses and speeds that cost "
                "more in the same sea.",
                density=False,
            ),
            periods.chart(
                subject,
                "Added resistance by wave period",
                "Wave height is divided out, so higher cells are periods and headings that cost "
                "more at the same height.",
                density=False,
            ),
        ]
        lead = "Theory weighs the hull's transfer function with the spectrum of each sea."
        return [Section("How the hull answers to waves", lead, blocks)]

    return Chapter(sections)
