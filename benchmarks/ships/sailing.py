"""A simulated ship's true history: passages, port stays, drifting, growth, speed and power."""

from dataclasses import dataclass
from datetime import date, timedelta
from zlib import crc32

import numpy as np

from benchmarks.ships.lives import CHANGE_DAY, DAYS, LIVES, Life
from benchmarks.ships.physics import DESIGNS, KNOT_MS, Conditions, Hull
from benchmarks.ships.trades import TRADES, Lane, joined, lane
from benchmarks.ships.weather import Columns, Noise, wandering, weather

_SPARE_DAYS = 70
_HARBOUR_NM = 8.0
_STEERAGE_MS = 1.0
_BLADES_SHARE = 0.25
"""Of the added power."""


@dataclass(frozen=True)
class Passage:
    """Rows `start` to `stop` of a history, from berth to berth."""

    start: int
    stop: int
    from_port: str
    to_port: str
    distance_nm: float


@dataclass(frozen=True)
class History:
    """A row holds the position at its time, and the means until the next row."""

    life: Life
    class_id: str
    hull: Hull
    first_day: date
    rows: Columns
    passages: list[Passage]
    stay_ends: date | None

    def conditions(self) -> Conditions:
        return _conditions(self.rows)


def live(name: str, seed: int) -> tuple[History, np.random.Generator]:
    """The history of one of LIVES, and the generator for its sensors."""
    life, key = LIVES[name], crc32(name.encode())
    rng = np.random.default_rng([seed, key])
    class_id = life.designs[(seed + key) % len(life.designs)]
    hull = Hull.drawn(DESIGNS[class_id], rng, life.wave_cost)
    first_day = date(2022, 1, 1) + timedelta(seed * 137 % 365)
    per_day = 1440 // life.step_minutes
    day = np.arange((DAYS + _SPARE_DAYS) * per_day) / per_day
    series = wandering(Noise(rng, day), first_day.timetuple().tm_yday) | {"day": day}
    # Growth is a power of time, early or late, and quickens and slackens by the month.
    rate = (day + 20) ** rng.uniform(-0.3, 0.5) * np.exp(Noise(rng, day).smooth(0.4, 30))
    grown_pct = life.fouls_pct * np.cumsum(rate) / rate[: DAYS * per_day].sum()
    per_pct = _growth_per_pct(hull)
    series |= {name: grown_pct * size for name, size in per_pct.items()}

    trade, holds = TRADES[rng.choice(life.trades)], str(rng.choice(life.holds))
    calls = [*trade, *trade[-2:0:-1]]
    port, spread = calls.pop(0), rng.uniform(0.03, 0.08)
    calls.append(port)
    parts, passages, done = [], [], 0
    stay, stay_ends, later = life.stay, None, False
    while done < DAYS * per_day:
        new = TRADES[life.later_trade] if life.later_trade else None
        if (
            not (later or life.stay)
            and day[done] > CHANGE_DAY
            and (not new or joined(port, new[0]))
        ):
            later, calls = True, [*new, *new[-2:0:-1]] if new else calls
        calls.append(calls.pop(0))
        way = lane(port, calls[-1])
        ahead = {name: values[done:] for name, values in series.items()}
        orders = _Orders(
            holds,
            hull.design.service_kt * (life.later_speed if later else 1),
            0.0 if holds == "power" else spread,
            *_loading(hull, len(passages) % life.ballast_every == 1, rng),
            life.later_current_kt * KNOT_MS * later,
        )
        part = _passage(hull, way, orders, ahead, rng)
        start, done = done, done + len(part["stw_ms"])
        passages.append(Passage(start, done, port, calls[-1], way.run_nm[-1]))
        port, rest = (
            calls[-1],
            int(rng.uniform(0.5, 3 if hull.design.carries_bulk else 1.6) * per_day),
        )
        next_days = lane(port, calls[0]).run_nm[-1] / orders.speed_kt / 24
        was_later = later
        if stay and day[done] + next_days + stay.days + 2 > stay.until_day:
            rest = max(stay.until_day * per_day - done, stay.days * per_day)
            share = np.clip((np.arange(len(day)) - done) / rest, 0, 1)
            for name, left in (("hull_growth", stay.hull_left), ("blade_growth", stay.blades_left)):
                change = stay.grows_pct * per_pct[name] - (1 - left) * series[name][done + rest]
                series[name] = np.maximum(series[name] + share * change, 0)
            stay, later, stay_ends = None, True, first_day + timedelta(int(day[done + rest - 1]))
        still = {name: np.full(rest, values[-1]) for name, values in part.items()}
        still |= {name: np.zeros(rest) for name in ("stw_ms", "sog_ms", "pace", "off_port_nm")}
        still["lat_deg"][:], still["lon_deg"][:] = way.lat_deg[-1], way.lon_deg[-1]
        parts += [p | {"later": np.full(len(p["pace"]), was_later)} for p in (part, still)]
        done += rest

    count = DAYS * per_day
    rows = {name: values[:count] for name, values in series.items()}
    rows |= {name: np.concatenate([part[name] for part in parts])[:count] for name in parts[0]}
    rows |= weather(rows, rows["lat_deg"])
    power_kw, rpm = hull.drive(rows["stw_ms"], _conditions(rows))
    running = rows["stw_ms"] > 0
    # Hove to, the engine gives all that it has and no more.
    share = running * np.minimum(hull.design.mcr_kw / power_kw, 1)
    rows |= {"power_kw": power_kw * share, "rpm": rpm * np.cbrt(share)}
    # Each bunkering brings fuel of another heating value.
    bunkers = rng.normal(1, 0.008, DAYS)[(rows["day"] / 40).astype(int)]
    rows["fuel_kg_h"] = hull.fuel_kg_h(rows["power_kw"]) * bunkers
    return History(life, class_id, hull, first_day, rows, passages, stay_ends), rng


@dataclass(frozen=True)
class _Orders:
    holds: str
    speed_kt: float
    spread: float
    draught_m: float
    trim_m: float
    fair_current_ms: float


def _growth_per_pct(hull: Hull) -> dict[str, float]:
    """The growth on hull and blades that together add about 1 % of power in service."""
    speed_ms, at = hull.design.service_kt * KNOT_MS, Conditions(0.9 * hull.design.design_draught_m)
    clean, on_hull, on_blades = hull.drive(
        speed_ms, at.grown(np.array([0, 0.1, 0]), np.array([0, 0, 0.1]))
    )[0]
    return {
        "hull_growth": (1 - _BLADES_SHARE) * 0.001 / (on_hull / clean - 1),
        "blade_growth": _BLADES_SHARE * 0.001 / (on_blades / clean - 1),
    }


def _loading(hull: Hull, ballast: bool, rng: np.random.Generator) -> tuple[float, float]:
    """Mean draught, and trim by the stern."""
    design = hull.design
    if not design.carries_bulk:
        return design.design_draught_m * rng.uniform(0.78, 1.03), rng.uniform(-0.2, 1.2)
    if ballast:
        trim_m = design.lpp_m * rng.uniform(0.009, 0.0145)
        return design.design_draught_m * rng.uniform(0.52, 0.64), trim_m
    return design.design_draught_m * rng.uniform(0.92, 1.04), rng.uniform(0, 0.5)


def _conditions(rows: Columns) -> Conditions:
    wind_deg = rows["wind_from_deg"] - rows["heading_deg"]
    swell = rows["swell_m"], rows["swell_s"], rows["swell_from_deg"] - rows["heading_deg"]
    same = ("draught_m", "trim_m", "depth_m", "sea_temp_c", "hull_growth", "blade_growth")
    return Conditions(
        **{name: rows[name] for name in (*same, "current_ms", "wind_ms")},
        wind_deg=wind_deg,
        seas=((rows["sea_m"], rows["sea_s"], wind_deg), swell),
        chance=1 + rows["chance"],
    )


def _passage(
    hull: Hull, way: Lane, orders: _Orders, series: Columns, rng: np.random.Generator
) -> Columns:
    hours, length_nm = 24 * (series["day"][1] - series["day"][0]), way.run_nm[-1]
    most = int((length_nm / (0.55 * orders.speed_kt) + 72) / hours)
    series = {name: values[:most] for name, values in series.items()}
    order = (np.arange(most) * hours / 24 / rng.uniform(2, 6)).astype(int)
    changes = rng.normal(0, orders.spread) + rng.normal(0, orders.spread / 2, order[-1] + 1)
    ordered_ms = orders.speed_kt * KNOT_MS * np.exp(np.clip(changes, -0.25, 0.12))[order]
    steaming = np.ones(most)
    if length_nm > 1000 and rng.random() < 0.15:
        start = int(rng.uniform(0.3, 0.6) * length_nm / orders.speed_kt / hours)
        steaming[start : start + int(rng.uniform(3, 30) / hours)] = 0

    def along(speed_ms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The run at each row's start and end, eased out of and into harbour, and the pace."""
        free_nm = np.where(steaming, speed_ms, 0.25) / KNOT_MS * hours
        run_nm = np.append(0, np.cumsum(free_nm))
        out, home = (np.clip(run_nm - at, 0, 2 * _HARBOUR_NM) for at in (0, length_nm))
        between = np.clip(run_nm, 2 * _HARBOUR_NM, length_nm) - 2 * _HARBOUR_NM
        run_nm = (out**2 - home**2) / (4 * _HARBOUR_NM) + between + home
        return run_nm, np.diff(run_nm) / free_nm

    def surroundings(run_nm: np.ndarray) -> Columns:
        lat, lon, course = way.at(run_nm)
        off_port_nm = np.maximum(np.minimum(run_nm, length_nm - run_nm), 0)
        design_m = hull.design.design_draught_m
        floor_m = design_m * 3 * np.exp(0.2 * series["bottom"]) if way.shallow else 4000
        sea = weather(series, lat)
        sine, cosine = np.sin(np.radians(course)), np.cos(np.radians(course))
        across_ms = sea["east_ms"] * cosine - sea["north_ms"] * sine
        return sea | {
            "lat_deg": lat,
            "lon_deg": lon,
            "cog_deg": course,
            "heading_deg": course - np.degrees(across_ms / ordered_ms),
            "current_ms": sea["east_ms"] * sine + sea["north_ms"] * cosine + orders.fair_current_ms,
            "draught_m": orders.draught_m * (1 - 3e-6 * run_nm),
            "trim_m": np.full(most, orders.trim_m),
            "depth_m": np.minimum(1.4 * design_m + off_port_nm + 0.02 * off_port_nm**2, floor_m),
            "off_port_nm": off_port_nm,
        }

    speed_ms, around = ordered_ms, {"current_ms": np.zeros(most)}
    for _ in range(2):
        around = surroundings(along(speed_ms + around["current_ms"])[0][:-1])
        speed_ms = _speed_ms(hull, orders, ordered_ms, series | around, speed_ms)
    current_ms = around["current_ms"]
    run_nm, pace = along(speed_ms + current_ms)
    found = surroundings(run_nm[:-1]) | {
        "stw_ms": speed_ms * pace * steaming,
        "sog_ms": np.diff(run_nm) / hours * KNOT_MS,
        "current_ms": current_ms * pace,
        "pace": pace * steaming,
        "order": order,
    }
    stop = np.flatnonzero(pace > 1e-9)[-1] + 1
    return {name: values[:stop] for name, values in found.items()}


def _speed_ms(
    hull: Hull, orders: _Orders, ordered_ms: np.ndarray, rows: Columns, speed_ms: np.ndarray
) -> np.ndarray:
    """What the engine's setting gives. The master eases down in a heavy sea."""
    design, at = hull.design, _conditions(rows)
    eased_ms = ordered_ms / (1 + (rows["hs_m"] / (0.7 * np.sqrt(design.lpp_m))) ** 4)
    set_kw, set_rpm = hull.drive(eased_ms, Conditions(0.9 * design.design_draught_m))
    limit_kw = np.minimum(1.15 * set_kw if orders.holds == "power" else np.inf, 0.9 * design.mcr_kw)
    for _ in range(2):  # Newton's steps, on the logarithms
        power_kw, rpm = hull.drive(speed_ms * np.array([[1], [1.01]]), at)
        steps = [_step(power_kw, limit_kw)]
        if orders.holds != "power":
            held = _step(rpm, 1.02 * set_rpm) if orders.holds == "rpm" else eased_ms / speed_ms
            steps.append(held)
        speed_ms = np.maximum(speed_ms * np.min(steps, axis=0), _STEERAGE_MS)
    return speed_ms


def _step(values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The factor on speed that gives `wanted`, from the values at this speed and 1 % above."""
    exponent = np.log(values[1] / values[0]) / np.log(1.01)
    return (wanted / values[0]) ** (1 / np.maximum(exponent, 0.3))
