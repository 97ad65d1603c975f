"""One of two meters reads zero for the second half of a log."""

import numpy as np
import pytest

from tests.ingest.logs.fleets import codes, read, voyage, without

LATE = np.arange(40) >= 20
POWER, FUEL = "{} Power (kW)", "{} Fuel (kg/h)"


def pair(header, each, first_late, second_late, names=("Port", "Stbd")):
    noise = 1 + 0.001 * (np.arange(40) % 3)
    lates = zip(names, (first_late, second_late), strict=True)
    return {header.format(name): np.where(LATE, late, each) * noise for name, late in lates}


def late_total(folder, columns, channel="power_kw", rows=slice(None)):
    columns = without(voyage(40, 600), "power_kw", "rpm", "torque_knm") | columns
    log = read(folder, {name: values[rows] for name, values in columns.items()})
    total = log.blocks[channel][-1]
    assert ("meter_dead" in codes(log)) == (total is None)
    return total


@pytest.mark.parametrize("rows", [slice(None), slice(20, None)], ids=["with both", "alone"])
@pytest.mark.parametrize("rpm", [{}, pair("{} RPM", 90, 90, 90)], ids=["no rpm", "turning"])
@pytest.mark.parametrize(
    ("header", "each", "channel"),
    [(POWER, 3000, "power_kw"), (FUEL, 550, "fuel_kg_h"), ("{} Torque (kNm)", 320, "torque_knm")],
)
def test_a_dead_meter_does_not_halve_the_total(tmp_path, header, each, channel, rpm, rows):
    assert late_total(tmp_path, pair(header, each, each, 0) | rpm, channel, rows) is None


@pytest.mark.parametrize(
    "witness",
    [
        pair("{} RPM", 90, 90, 0),
        pair("{} RPM", 90, 90, 35),
        pair(FUEL, 550, 550, 0),
        {"Fuel (kg/h)": np.where(LATE, 550, 1100) + np.arange(40) % 3},
        dict.fromkeys(("stw_kt", "sog_kt"), np.where(LATE, 11.5, 15.0)),
    ],
    ids=["locked", "trailing", "its fuel", "all fuel", "slower"],
)
def test_a_ship_on_one_shaft_keeps_its_power(tmp_path, witness):
    assert late_total(tmp_path, pair(POWER, 3000, 3000, 0) | witness) == 3000


def test_one_engine_may_take_the_whole_load(tmp_path):
    assert late_total(tmp_path, pair(POWER, 3000, 6000, 0)) == 6000
    engines = pair(POWER, 3000, 6000, 0, ("ME1", "ME2"))
    assert late_total(tmp_path, engines, rows=slice(20, None)) == 6000


def test_a_dead_tachometer_does_not_halve_the_shaft_speed(tmp_path):
    columns = pair(POWER, 3000, 3000, 3000) | pair("{} RPM", 90, 90, 0)
    assert late_total(tmp_path, columns, "rpm") is None
