"""Fuel meters of every kind. The expected flow is the one that the meters were made from."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.logs.fleets import (
    advice_in,
    block_means,
    codes,
    read,
    voyage,
    without,
)

LOG = voyage(180)
FLOW = np.round(LOG["power_kw"] * 0.18, 1)
BURNT = np.cumsum(np.r_[0, FLOW[:-1]]) / 60


def fuel(folder, columns, log=LOG, **config):
    return read(folder, log | columns, **config).blocks["fuel_kg_h"].to_numpy()


@pytest.mark.parametrize(
    "columns",
    [
        {"ME FOC (t/day)": FLOW * 0.024},
        {"M/E fuel flow [kg/min]": FLOW / 60},
        {"me_fuel_t_h": FLOW / 1000},
        {"Fuel flow (kg/h)": FLOW, "AE fuel flow (kg/h)": FLOW / 9, "Boiler FO (kg/h)": FLOW / 20},
        {"ME1 FO flow": FLOW * 0.6, "ME2 FO flow": FLOW * 0.4, "DG1 FO flow": FLOW * 0.1},
        {"Fuel Port (kg/h)": FLOW / 2, "Fuel Stbd (t/h)": FLOW / 2000},
        {"ME1 fuel (kg/h)": FLOW / 2, "ME2 fuel (kg/h)": FLOW / 2, "ME total fuel (kg/h)": FLOW},
        {"ME FO inlet (kg/h)": FLOW + 2000, "ME FO return (kg/h)": [2000] * 180},
        {"ME HFO (kg/h)": [*FLOW[:90], *[""] * 90], "ME MGO (kg/h)": [*[""] * 90, *FLOW[90:]]},
        {"ME FO (kg/h)": FLOW, "ME HFO (kg/h)": FLOW * 0.9, "ME MGO (kg/h)": FLOW * 0.1},
        {"ME FO flow (kg/h)": FLOW, "ME FO flow (l/h)": FLOW / 0.95, "ME FO counter": BURNT * 2},
        {"ME FO flow (kg/h)": [0] * 180, "ME FO counter (t)": 812 + BURNT / 1000},
        {"ME fuel total": 5e6 + BURNT},
        {"ME fuel consumed (kg)": FLOW / 60},
        {"ME1 fuel counter (kg)": 9 + BURNT / 2, "ME2 fuel counter (kg)": 77 + BURNT / 2},
    ],
    ids=" + ".join,
)
def test_the_main_engines_fuel_and_no_other(tmp_path, columns):
    assert fuel(tmp_path, columns) == pytest.approx(block_means(FLOW), rel=2e-3)


def test_a_volume_is_weighed_aloud_or_at_the_set_density(tmp_path):
    columns = {"ME fuel flow (m³/h)": FLOW / 940}
    assert "fuel_density_assumed" in codes(read(tmp_path, LOG | columns))
    assert fuel(tmp_path, columns, vessel="fuel_density_kg_l = 0.94") == pytest.approx(
        block_means(FLOW)
    )


@pytest.mark.parametrize(
    "columns",
    [
        {"Total fuel consumption (kg/h)": FLOW * 1.1},
        {"Engine 1 fuel rate (kg/h)": FLOW, "Engine 2 fuel rate (kg/h)": FLOW / 9},
        {"Fuel Port (kg/h)": FLOW / 2},
        {"ME FOC": FLOW * 0.024},
        {"ME FOC (furlongs)": FLOW},
        {"ME fuel flow": [f"tank {n}" for n in range(180)]},
    ],
    ids=" + ".join,
)
def test_fuel_in_doubt_costs_only_the_fuel(tmp_path, columns):
    log = read(tmp_path, LOG | columns)
    assert (log.blocks["fuel_kg_h"].count(), log.blocks["power_kw"].count()) == (0, 18)
    assert log.rows_skipped == 0
    assert "fuel_kg_h = " in log.message


def test_a_wrong_unit_shows_without_power_too(tmp_path):
    columns = without(LOG, "power_kw", "torque_knm") | {"ME FOC": FLOW * 0.024}
    keys = advice_in(read(tmp_path, columns).message)
    assert fuel(tmp_path, {}, columns, vessel=keys) == pytest.approx(block_means(FLOW))


def test_a_bad_cell_or_a_drop_out_costs_that_cell(tmp_path):
    cells = ["12x4", 0, *FLOW[2:]]
    log = read(tmp_path, LOG | {"ME fuel (kg/h)": cells})
    assert (log.blocks["fuel_kg_h"][0], log.rows_skipped) == (pytest.approx(FLOW[2:10].mean()), 0)


def test_a_counter_that_is_reset_drops_out_and_has_a_gap(tmp_path):
    counter = np.where(np.arange(180) < 65, 99_000 + BURNT, 1 + BURNT - BURNT[65])
    counter[20:23], counter[150] = 0, 7
    columns = LOG | {"ME fuel counter (kg)": counter}
    columns = {key: np.delete(values, slice(100, 130)) for key, values in columns.items()}
    assert fuel(tmp_path, {}, columns) == pytest.approx(
        np.delete(block_means(FLOW), [10, 11, 12]), rel=5e-3
    )


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from([10, 60, 600, 3600]), st.sampled_from([0.01, 1, 10, 100]), st.integers(0, 99)
)
def test_a_counter_of_any_step_and_resolution_keeps_its_total(
    tmp_path_factory, step_s, tick_kg, start
):
    log = without(voyage(max(6 * 3600 // step_s, 24), step_s), "power_kw", "torque_knm")
    hours = np.arange(len(log["rpm"])) * step_s / 3600
    counter = (5000 + start + 1300 * hours) // tick_kg * tick_kg
    flow = fuel(tmp_path_factory.mktemp("fleet"), {"ME fuel counter (kg)": counter}, log)
    assert flow.mean() == pytest.approx(1300, rel=0.015)


@pytest.mark.parametrize("header", ["ME fuel total", "ME fuel (kg)", "ME FO counter"])
def test_a_counter_at_rest_in_port_is_no_flow(tmp_path, header):
    in_port = without(voyage(20, speed_kt=0.0), "power_kw", "torque_knm", "rpm")
    assert fuel(tmp_path, {header: [412] * 20}, in_port).tolist() == [0, 0]
