"""An estimate in words, for the terminal and for the page."""

import textwrap
from typing import Any

from pipelines.sheets import aligned

_WIDTH = 100


def as_text(result: dict[str, Any]) -> str:
    blocks = [conditions(result), aligned(forces(result)), totals(result)]
    if "comparison" in result:
        blocks.append(aligned(comparison(result)))
    for title, notes in notes_by_title(result).items():
        fill = textwrap.TextWrapper(_WIDTH, "  - ", "    ").fill
        blocks.append([title, *map(fill, notes)])
    return "\n\n".join("\n".join(block) for block in blocks)


def conditions(result: dict[str, Any]) -> list[str]:
    ship = result["ship"]
    lines = [
        f"Ship: {ship['lpp_m']:.4g} × {ship['beam_m']:.4g} × {ship['design_draught_m']:.4g} m, "
        f"C_B {ship['block_coefficient']:.3f}, at {result['speed_kt']:g} kt "
        f"(Fn {result['froude']:.3f}); draught {result['draught_fore_m']:g} m fore, "
        f"{result['draught_aft_m']:g} m aft"
    ]
    lines += [
        f"{system['name'].capitalize()}: Hs {system['hs_m']:g} m, Tp {system['tp_s']:g} s, "
        f"heading {system['heading_deg']:g}° ({_sector(system['heading_deg'])} seas)"
        for system in result["sea"]
    ]
    if not result["wind_speed_ms"]:
        return [*lines, "Wind: calm"]
    return [
        *lines,
        f"Wind: {result['wind_speed_ms']:g} m/s, from {result['wind_dir_deg']:g}° (0° is ahead)",
    ]


def _sector(heading_deg: float) -> str:
    off_the_bow_deg = abs(heading_deg % 360 - 180)
    return ("head", "bow", "beam", "quartering", "following")[round(off_the_bow_deg / 45)]


def forces(result: dict[str, Any]) -> list[tuple[str, ...]]:
    """A header and rows. What adds up to the total comes first."""
    short = f"Waves, short-crested ({result['method']})", "r_aw_sc_n"
    long = f"Waves, long-crested at {result['wave_heading_deg']:.0f}°", "r_aw_lc_n"
    if result["r_aw_sc_n"] is None:
        short, long = (f"{long[0]} ({result['method']})", long[1]), short
    parts = [
        (f"Calm water ({result['calm_water']})", "r_calm_n"),
        short,
        ("Wind", "r_wind_n"),
        ("Total", "r_total_n"),
    ]
    others = [
        ("Waves, lower bound of the 90 % band", "r_aw_lower_n"),
        ("Waves, upper bound of the 90 % band", "r_aw_upper_n"),
        long,
        ("Waves, STAwave-1", "r_aw_stawave1_n"),
    ]

    def rows(labelled: list[tuple[str, str]]) -> list[tuple[str, ...]]:
        return [
            (label, _kilonewtons(result[key]), _percent(result[key] / result["r_calm_n"]))
            for label, key in labelled
            if result[key] is not None
        ]

    return [("Resistance", "kN", "of calm water"), *rows(parts), ("", "", ""), *rows(others)]


def totals(result: dict[str, Any]) -> list[str]:
    margin = f"Sea margin: {_percent(result['sea_margin'])}"
    if result["sea_margin_lower"] is not None:
        low, high = _percent(result["sea_margin_lower"]), _percent(result["sea_margin_upper"])
        margin += f" ({low} to {high} over the band)"
    power = f"{result['power_kw']:,.0f} kW, against {result['calm_power_kw']:,.0f} kW in calm water"
    loaded = (
        f"{result['model_power_kw']:,.0f} kW, {result['fuel_kg_h'] * 0.024:,.1f} t of fuel a day"
    )
    return [
        margin,
        f"Engine power at constant efficiency: {power}",
        f"With a B-series propeller: {loaded}",
    ]


def comparison(result: dict[str, Any]) -> list[tuple[str, ...]]:
    return [
        ("Method", "short-crested, kN", "long-crested, kN"),
        *(
            (row["method"], _kilonewtons(row["r_aw_sc_n"]), _kilonewtons(row["r_aw_lc_n"]))
            for row in result["comparison"]
        ),
    ]


def notes_by_title(result: dict[str, Any]) -> dict[str, list[str]]:
    compared = (text for row in result.get("comparison", ()) for text in row["warnings"])
    notes = {
        "Not compared": list(result.get("not_compared", {}).values()),
        "Warnings": list(dict.fromkeys([*result["warnings"], *compared])),
        "Assumptions": [assumption["detail"] for assumption in result["assumptions"]],
    }
    return {title: lines for title, lines in notes.items() if lines}


def _kilonewtons(force_n: float | None) -> str:
    if force_n is None:
        return "–"
    return (
        f"{force_n / 1000:z,.1f}"
        if abs(force_n) >= 1000 or not force_n
        else f"{force_n / 1000:.3g}"
    )


def _percent(fraction: float) -> str:
    return f"{100 * fraction:z.1f} %"
