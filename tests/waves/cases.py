"""The check ships, and the spectral integral by brute force."""

import csv
from pathlib import Path

import numpy as np

from rawaves_core import Ship
from rawaves_core.seaway import reference
from rawaves_core.seaway.spectra import directional_spectrum

CHECKS = Path(__file__).parent / "checks"


def check_rows(name):
    def parsed(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    with (CHECKS / name).open(encoding="utf-8") as file:
        return [{key: parsed(text) for key, text in row.items()} for row in csv.DictReader(file)]


def _ship_and_draughts(row):
    draughts = {key: row.pop(key) for key in ("draught_fore_m", "draught_aft_m")}
    return Ship(design_draught_m=sum(draughts.values()) / 2, **row), draughts


SHIPS = {row.pop("name"): _ship_and_draughts(row) for row in check_rows("ships.csv")}
S175, KCS, KVLCC2 = (SHIPS[name][0] for name in ("S175", "KCS", "KVLCC2"))


def fine_integral(ship, method, speed_ms, draughts_m, sea, mean_heading_deg):
    """Short- and long-crested resistance within 0.1 %, and the 1 % that each may differ by.

    The midpoint rule in cells of at most 1.5°, split at the formula's steps, and 1,200 frequencies.
    The allowance is 1 % of the value, or of a tenth of the same sea's head-on value if larger.
    """
    from dataclasses import replace

    peaks = [2 * np.pi / system.tp_s for system in sea]
    padding = reference.padding_frequency(ship.lpp_m)
    knee = max(4 * max(peaks), padding)
    omega = np.r_[np.geomspace(0.45 * min(peaks), knee, 1200), knee * np.geomspace(1.1, 20, 32)]
    ends = np.degrees(
        np.arctan(0.495 * ship.beam_m / np.r_[ship.entrance_length_m, ship.run_length_m])
    )
    edges = np.unique(np.r_[np.arange(0, 181, 1.5), ends, 180 - ends])
    beta, width = (edges[1:] + edges[:-1])[:, None] / 2, np.radians(np.diff(edges))
    condition = ship, method, speed_ms, draughts_m
    response = reference.padded_transfer_function(*condition, beta, omega)

    def short_crested(systems):
        density = sum(directional_spectrum(systems, omega, side * beta) for side in (1, -1))
        return 2 * width @ np.trapezoid(response * density, omega)

    fine = np.geomspace(0.45 * min(peaks), 20 * knee, 4000)
    values = short_crested(sea), reference.long_crested(*condition, sea, mean_heading_deg, fine)
    head_on = (
        short_crested([replace(system, heading_deg=180) for system in sea]),
        reference.long_crested(*condition, sea, 180, fine),
    )
    return np.array(values), 0.01 * np.maximum(np.abs(values), np.abs(head_on) / 10)
