"""The check ships, random ships and seas, and the spectral integral by brute force."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from rawaves_core import Ship, WaveSystem
from rawaves_core.seaway import reference
from rawaves_core.seaway.spectra import directional_spectrum
from rawaves_core.transfer import applicable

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

    The midpoint rule in cells of at most 1.5°, split at the formula's steps, and 1,500 frequencies.
    The allowance is 1 % of the value, or of a tenth of the same sea's head-on value if larger.
    """
    peaks = [2 * np.pi / system.tp_s for system in sea]
    padding = reference.padding_frequency(ship.lpp_m)
    knee = max(4 * max(peaks), padding)
    omega = np.r_[np.geomspace(0.45 * min(peaks), knee, 1200), knee * np.geomspace(1.01, 20, 300)]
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


@dataclass(frozen=True)
class Tabled:
    """A formula in disguise, which must therefore go through a table."""

    formula: object
    name = "tabled"
    head_seas_only = False

    def caw(self, *arguments):
        return self.formula.caw(*arguments)

    def refusals(self, *arguments):
        return self.formula.refusals(*arguments)


def as_keywords(draughts_m):
    return dict(zip(("draught_fore_m", "draught_aft_m"), draughts_m, strict=True))


@st.composite
def conditions(draw, method, most_trim=0.025):
    """A ship of 20 to 400 m, its speed and draughts, a sea of up to three systems, a heading.

    Drawn from a seed, because hypothesis's own floats crowd the corners and leave the bulk empty.
    """
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    uniform = rng.uniform
    lpp_m = np.exp(uniform(np.log(20), np.log(400)))
    beam_m = lpp_m / uniform(4, 9)
    ship = Ship(
        lpp_m,
        beam_m,
        beam_m / uniform(2, 5),
        uniform(0.45, 0.88),
        entrance_length_m=lpp_m * uniform(0.1, 0.48),
        run_length_m=lpp_m * uniform(0.1, 0.48),
        gyradius_ratio=uniform(0.22, 0.28),
    )
    froude = rng.choice([0, *uniform(0, 0.35, 5), 0.12 - 1e-6, 0.12 + 1e-6])
    speed_ms = froude * np.sqrt(9.81 * lpp_m)
    mean_m = ship.design_draught_m * uniform(0.5, 1.1)
    trim_m = lpp_m * uniform(-1, 1) * rng.choice([0, 0.01, most_trim])
    draughts_m = mean_m - trim_m / 2, mean_m + trim_m / 2
    assume(applicable(ship, method, speed_ms, *draughts_m))
    sea = [
        WaveSystem(
            min((tp_s / uniform(3, 7)) ** 2, 12),
            tp_s,
            uniform(-180, 360),
            rng.choice([10, 10, 25, 25, 2.5, 75]),
            spectrum=rng.choice(["jonswap", "issc"], p=[0.8, 0.2]),
            spreading=rng.choice(["cos2s", "cos2"], p=[0.8, 0.2]),
        )
        for tp_s in np.exp(uniform(np.log(2), np.log(24), rng.integers(1, 4)))
    ]
    return ship, speed_ms, draughts_m, sea, uniform(-180, 360)
