"""The fit on daily means that follow a closed form: P = 8 V³ (load)^1.2 kW, with planted faults."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rawaves_core import Record, Ship, ShipModel, fit_ship_model
from rawaves_core.ship_model.checks import check_ship_model
from rawaves_core.ship_model.terms import Terms

SHIP = Ship(230, 32.2, 10.8, 0.651)
DAY = np.flatnonzero(np.arange(540) % 12 < 10) * 1.0
YEARS = DAY / 365.25


def record(
    hull=1.0, *, day=DAY, seas=1.0, slope=0.0, log=1.0, current=0.0, wave_error=0.0, held=False
):
    """`hull` is a factor on calm-water resistance, and `log` the speed log's reading."""
    rng, count = np.random.default_rng(1), len(day)
    speed = 9 * np.exp(rng.normal(0, 0.08, 999))[(day // 12).astype(int) % 999]
    waves, wind = 0.1 * np.exp(rng.normal(0, 0.7, count)), rng.normal(0.03, 0.05, count)
    load = 1.1 * hull * (speed / 9) ** slope + wind + seas * waves
    if held:
        speed = 9 * load**-0.4
    power_kw = 8 * speed**3 * load**1.2
    # K_Q ∝ P/n³ falls by 1.6 % for each per cent of J ∝ V/n.
    advance = np.linspace(0.3, 1.6, 200)
    torque = (2.6 - 1.6 * advance) / advance**3
    rpm = 10 * speed / np.interp(-power_kw / speed**3 / 11, -torque, advance)

    def noisy(values, sd):
        return values * np.exp(rng.normal(0, sd, count))

    logged, told = noisy(speed * log, 0.003), noisy(waves, wave_error)
    ones = np.ones(count)
    terms = Terms(logged, 10 * ones, 8 * logged**3, 1.2 * ones, wind, 0.7 * told, 0.3 * told)
    more = {"rpm": noisy(rpm, 0.002), "log_over_ground": logged / noisy(speed + current, 0.01)}
    return Record(
        terms, day, noisy(power_kw, 0.01), fuel_kg_h=noisy(0.19 * power_kw, 0.004), **more
    )


def today(fit):
    return tuple(float(values[-1]) for values in vars(fit.hull.condition).values())


def added_pct(hull):
    return 100 * (hull**1.2 - 1)


def test_years_give_the_ships_own_factors():
    fit = fit_ship_model(SHIP, record(1 + 0.08 * YEARS, seas=1.5, slope=-0.4))
    own = fit.model.factors
    assert 0.7 * own.bow_seas_factor + 0.3 * own.other_seas_factor == pytest.approx(1.5, abs=0.1)
    assert own.speed_slope == pytest.approx(-0.4, abs=0.06)
    assert own.fuel_factor == pytest.approx(190 / 175, abs=0.003)
    pct, low, high = today(fit)
    assert low < added_pct(1 + 0.08 * YEARS[-1]) == pytest.approx(pct, abs=1) and pct < high
    assert fit.hull.events == []


def test_a_week_gives_the_physics_with_a_level():
    week = record(day=np.arange(7.0) + 9, slope=-1.0)
    model = fit_ship_model(SHIP, week).model
    assert abs(model.factors.speed_slope) < 0.15
    assert model.predict(week.terms).power_kw.sum() == pytest.approx(week.power_kw.sum(), rel=0.01)


def test_slowing_at_fixed_power_is_fouling_and_no_speed_curve():
    fit = fit_ship_model(SHIP, record(1 + 0.08 * YEARS, held=True))
    assert abs(fit.model.factors.speed_slope) < 0.3
    assert today(fit)[0] == pytest.approx(added_pct(1 + 0.08 * YEARS[-1]), abs=2)


def test_errors_of_the_waves_do_not_shrink_their_cost():
    exact, rough = record(), record(wave_error=0.3)
    costs = [fit_ship_model(SHIP, r).model.predict(r.terms, r.day).waves_kw for r in (exact, rough)]
    assert costs[1].sum() == pytest.approx(costs[0].sum(), rel=0.07)


def test_growth_in_a_stay_and_an_unlisted_cleaning_are_found():
    day = DAY[(DAY < 200) | (DAY >= 240)]
    fit = fit_ship_model(SHIP, record(1 + 0.15 * ((day >= 240) & (day < 420)), day=day))
    stay, cleaning = fit.hull.events
    assert [(e.day, e.kind, e.listed) for e in (stay, cleaning)] == [
        (240, "long_stay", False),
        (420, "cleaning", False),
    ]
    assert stay.step.pct == pytest.approx(added_pct(1.15), abs=1.5)
    assert today(fit)[0] < 1


def test_a_log_that_begins_foul_is_measured_from_its_docking():
    fit = fit_ship_model(SHIP, record(np.where(DAY < 120, 1.2, 1.0)), dry_dockings=[120])
    assert fit.hull.condition.pct[0] == pytest.approx(added_pct(1.2), abs=1.5)


def test_the_propeller_tells_a_drifting_log_from_a_current():
    drifting = fit_ship_model(SHIP, record(log=1 - 0.03 * YEARS))
    assert drifting.log_error[-1] == pytest.approx(-0.03 * YEARS[-1], abs=0.005)
    assert today(drifting)[0] < 2
    carried = fit_ship_model(SHIP, record(1 + 0.08 * YEARS, current=0.2 * YEARS))
    assert not carried.log_error.any()
    assert today(carried)[0] == pytest.approx(added_pct(1 + 0.08 * YEARS[-1]), abs=1)


@pytest.mark.parametrize("gained", [DAY > 270, DAY / 540], ids=["at once", "slowly"])
@pytest.mark.parametrize("current", [-0.27, 0.27])
def test_a_full_hull_whose_wake_does_not_foul_keeps_its_alarm_in_a_current(gained, current):
    fouling = record(1 + 0.073 * YEARS, current=current * gained)
    pct, low, _ = today(fit_ship_model(Ship(280, 45, 17, 0.85), fouling))
    assert pct == pytest.approx(added_pct(1 + 0.073 * YEARS[-1]), abs=1)
    assert low > 0


def test_without_a_witness_the_interval_holds_both_stories_and_a_current_field_is_one():
    blind = replace(record(log=1 - 0.03 * YEARS), rpm=np.nan)
    fit = fit_ship_model(SHIP, blind)
    pct, low, high = today(fit)
    assert fit.verdict.witness is None
    assert low < 0 < 12 < pct < high
    fit = fit_ship_model(SHIP, replace(blind, log_over_current=blind.log_over_ground))
    assert fit.verdict.witness == "current field"
    assert today(fit)[0] < 3


@pytest.mark.parametrize(("channel", "found"), [("power_kw", [300]), ("fuel_kg_h", [])])
def test_a_new_meter_is_no_fouling(channel, found):
    sound = record()
    changed = replace(sound, **{channel: getattr(sound, channel) * (1 + 0.08 * (DAY >= 300))})
    fit = fit_ship_model(SHIP, changed)
    assert [day for day, _ in fit.meter_steps] == found
    assert today(fit)[0] < 1


def test_spikes_and_stray_dates_change_nothing():
    sound = record(1 + 0.08 * YEARS)
    day = np.concatenate([[-9000], DAY[1:-1], [30_000]])
    power_kw = sound.power_kw * np.where(np.arange(len(DAY)) % 17, 1, 1.6)
    fit = fit_ship_model(SHIP, replace(sound, day=day, power_kw=power_kw))
    assert fit.used.day[[0, -1]].tolist() == DAY[[1, -2]].tolist()
    assert today(fit)[0] == pytest.approx(added_pct(1 + 0.08 * YEARS[-1]), abs=1.5)


def test_past_the_logs_end_the_hull_grows_until_a_listed_cleaning():
    sailed = record(1 + 0.08 * YEARS)
    model = fit_ship_model(SHIP, sailed, cleanings=[np.datetime64("1972-01-01")]).model
    terms = sailed.take(np.zeros(3, int)).terms
    now, later, cleaned = np.array(["1971-06-22", "1971-12-31", "1972-01-01"], "datetime64[D]")
    found = model.predict(terms, [now, later, cleaned])
    assert 1.2 < found.hull_kw[1] / found.hull_kw[0] < 1.4  # a straight line gives 1.36
    assert found.hull_kw[2] == 0
    assert np.diff(found.high_kw / found.power_kw)[0] > 0


def test_checks_rank_the_models_on_unseen_days():
    own, physics, admiralty = check_ship_model(SHIP, record(1 + 0.08 * YEARS, seas=1.5))
    assert own.n_days == 90
    assert own.error_pct < 2 < 8 < min(physics.error_pct, admiralty.error_pct)
    assert own.covered_pct >= 85


@settings(max_examples=60)
@given(
    seed=st.integers(0, 999),
    count=st.sampled_from([1, 2, 3, 7, 21, 100, 400]),
    spreads=st.lists(st.sampled_from([0, 1e-9, 0.05, 0.7]), min_size=9, max_size=9),
    lacking=st.lists(st.sampled_from([0, 0, 0.5, 1]), min_size=6, max_size=6),
    events=st.lists(st.integers(-400, 900), max_size=4),
)
def test_any_record_gives_parts_that_add_up_inside_their_band(
    seed, count, spreads, lacking, events
):
    rng = np.random.default_rng(seed)
    usual = (8, 10, 5000, 0.05, 0.1, 5500, 1000, 80, 1)
    speed, draught, calm_kw, *others = (
        value * np.exp(rng.normal(0, spread, count))
        for value, spread in zip(usual, spreads, strict=True)
    )
    for values, share in zip(others, lacking, strict=True):
        values[rng.random(count) < share] = np.nan
    wind, seas, power_kw, fuel_kg_h, rpm, ratio = others
    power_kw[0] = 5500
    terms = Terms(speed, draught, calm_kw, np.full(count, 1.2), wind - 0.07, seas, seas / 2)
    day, hours = np.sort(rng.integers(0, 800, count)), rng.choice([0.1, 5, 24], count)
    odd = Record(terms, day, power_kw, hours, fuel_kg_h, rpm, log_over_ground=ratio)

    with np.errstate(over="raise", invalid="raise", divide="raise"):
        fit = fit_ship_model(SHIP, odd, events[:2], events[2:])
        assert all(np.isfinite(check.error_pct) for check in check_ship_model(SHIP, odd))
    added = fit.hull.condition
    assert ((added.low <= added.pct + 1e-9) & (added.pct <= added.high + 1e-9)).all()
    for model in (fit.model, ShipModel(SHIP)):
        p = model.predict(terms, day + 30)
        assert p.calm_kw + p.hull_kw + p.wind_kw + p.waves_kw == pytest.approx(p.power_kw)
        assert ((p.low_kw > 0) & (p.low_kw < p.power_kw) & (p.power_kw < p.high_kw)).all()


def test_days_that_lack_the_usual_draught_do_not_judge_the_hull():
    loaded = record(np.where(DAY > 360, 1.2, 1))
    fit = fit_ship_model(SHIP, replace(loaded, no_draught=DAY > 360))
    assert fit.used.day[-1] == 360 and today(fit)[0] < 2


def test_without_any_draught_a_step_in_port_may_be_the_cargo():
    loaded = record(np.where(DAY >= 360, 1.2, 1))
    assert today(fit_ship_model(SHIP, loaded))[1] > 15
    _, low, high = today(fit_ship_model(SHIP, replace(loaded, no_draught=True)))
    assert low < 0 and high > added_pct(1.2)


@pytest.mark.parametrize("reads", [0.01, 0.5, 3.6])
def test_a_failed_fuel_meter_does_not_set_the_sfoc(reads):
    sound = record()
    failed = replace(sound, fuel_kg_h=sound.fuel_kg_h * np.where(DAY > 360, reads, 1))
    own = fit_ship_model(SHIP, failed).model.factors
    assert own.fuel_factor == pytest.approx(190 / 175, abs=0.005)


@pytest.mark.parametrize("late", [True, False])
def test_power_that_halves_is_a_sensor_and_no_cleaning(late):
    sound = replace(record(), fuel_kg_h=np.nan)
    wrong = (DAY >= 360) == late
    halved = replace(sound, power_kw=sound.power_kw * np.where(wrong, 0.5 if late else 2, 1))
    fit = fit_ship_model(SHIP, halved)
    assert fit.odd_days == tuple(DAY[wrong]) and fit.hull.events == []
    expected = fit.model.predict(sound.terms).power_kw
    assert expected.sum() == pytest.approx(sound.power_kw.sum(), rel=0.03)
