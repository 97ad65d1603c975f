"""Simulated tank results, from parameters that the tests know."""

from dataclasses import replace

import numpy as np

from rawaves_core import Ship
from rawaves_core.fit.samples import samples
from rawaves_core.transfer.formula import Formula
from rawaves_core.transfer.published import PARAMETER_TABLE

SLENDER = {
    "feeder": Ship(140, 22, 8, 0.62, entrance_length_m=48, run_length_m=35),
    "panamax": Ship(230, 32.2, 10.8, 0.65, entrance_length_m=74, run_length_m=36),
    "liner": Ship(175, 25.4, 9.5, 0.57, entrance_length_m=74, run_length_m=60),
}
TANKER = Ship(320, 58, 20.8, 0.81, entrance_length_m=61, run_length_m=76)

# Inside the search limits, with a higher, wider and later peak than any published set.
_CHANGED = {1: 5.2, 2: 0.68, 12: 9.0, 13: 7.0, 17: 2.35}
KNOWN = Formula(
    "known", [_CHANGED.get(i, x) for i, x in enumerate(PARAMETER_TABLE["original"], start=1)]
)


def tank(ships, points, seed, noise=0.4, relative_noise=0.0, headings=(180, 150, 120, 60)):
    random = np.random.default_rng(seed)
    data = []
    for name, ship in ships.items():
        froude, heading = random.choice([0.15, 0.2, 0.25], points), random.choice(headings, points)
        each = samples(name, ship, froude, heading, random.uniform(0.3, 2.2, points), 0)
        exact = each.predicted_by(KNOWN)
        data.append(replace(each, caw=random.normal(exact, noise + relative_noise * abs(exact))))
    return data


def write_tank(folder, data):
    ships = ["name,lpp_m,beam_m,draught_fore_m,draught_aft_m,block_coefficient"]
    ships[0] += ",entrance_length_m,run_length_m"
    rows = ["ship,froude,heading_deg,wave_length_ratio,caw"]
    for each in data:
        ship = each.ship
        values = ship.lpp_m, ship.beam_m, each.draught_fore_m, each.draught_aft_m
        values += ship.block_coefficient, ship.entrance_length_m, ship.run_length_m
        ships.append(",".join([each.name, *map(str, values)]))
        table = np.column_stack([each.froude, each.heading_deg, each.wave_length_ratio, each.caw])
        rows += [",".join([each.name, *(f"{value:.4f}" for value in row)]) for row in table]
    (folder / "ships.csv").write_text("\n".join(ships))
    (folder / "tank.csv").write_text("\n".join(rows))
    return folder / "tank.csv"
