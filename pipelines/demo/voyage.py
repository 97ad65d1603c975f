"""Where a simulated vessel is and how it moves: passages, port calls, loading and currents."""

from dataclasses import dataclass, fields
from itertools import count

import numpy as np
from scipy import ndimage

from ingest.track.timeline import BLOCK_S, HOUR_S, Flags, Floats, turn_deg
from pipelines.demo.routes import Passage, round_trip
from pipelines.demo.scenario import (
    BLOCKS_PER_DAY,
    BLOCKS_PER_HOUR,
    Design,
    Scenario,
    SimulatedVessel,
)
from pipelines.demo.weather import weather_of

_RAMP = np.linspace(0, 1, 2 * BLOCKS_PER_HOUR + 2)[1:-1]
_TIDE_HOURS = 12.42
_SHORTEST_PERIOD_WITH_STAY_DAYS = 60


@dataclass(frozen=True)
class Motion:
    """The truth for each block. `manoeuvring` marks port calls and changes of speed or course."""

    lat_deg: Floats
    lon_deg: Floats
    stw_kt: Floats
    sog_kt: Floats
    heading_deg: Floats
    cog_deg: Floats
    draught_m: Floats
    trim_m: Floats
    manoeuvring: Flags

    def furthest_from_a_stop(self, start: int = 0) -> int:
        """The block that is so in time, counted from `start`."""
        return int(
            ndimage.distance_transform_cdt(np.pad(self.sog_kt[start:] > 0, 1))[1:-1].argmax()
        )


@dataclass(frozen=True)
class Voyage:
    """`stay` holds the blocks of the vessel's `Stay`, if the period has room for it."""

    time_s: Floats
    motion: Motion
    stay: range | None


def sail(scenario: Scenario, vessel: SimulatedVessel) -> Voyage:
    """Sail the vessel's route for the whole period, from a random point on it."""
    random = scenario.random(2, vessel.number)
    passages = round_trip(vessel.route)
    lengths_nm = np.array([passage.distance_nm[-1] for passage in passages])
    first = int(random.choice(len(passages), p=lengths_nm / lengths_nm.sum()))
    done = -int(random.uniform(0, 0.6) * lengths_nm[first] / vessel.design.service_kt * 6)
    skipped, long_stay = -done, None
    due = vessel.stay if scenario.days >= _SHORTEST_PERIOD_WITH_STAY_DAYS else None
    loading = _loading(vessel.design, passages[first], random)
    parts = []
    for number in count(first):
        start_s = scenario.start_s + done * BLOCK_S
        passage, following = (passages[(number + k) % len(passages)] for k in (0, 1))
        parts.append(_passage(scenario, vessel.design, passage, loading, start_s, random))
        done += len(parts[-1].stw_kt)
        stay = int(random.uniform(14, 40) * BLOCKS_PER_HOUR)
        next_call = done + following.distance_nm[-1] / vessel.design.service_kt * BLOCKS_PER_HOUR
        if due and done + next_call >= scenario.blocks and done < 0.8 * scenario.blocks:
            stay = due.days * BLOCKS_PER_DAY
            long_stay, due = range(done, done + stay), None
        loading = _loading(vessel.design, following, random)
        parts.append(_port_call(parts[-1], loading, stay))
        done += stay
        if done >= scenario.blocks:
            break
    rows = slice(skipped, skipped + scenario.blocks)
    joined = (np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Motion))
    time_s = scenario.start_s + BLOCK_S * np.arange(scenario.blocks)
    if long_stay and long_stay.stop >= scenario.blocks:
        long_stay = None
    return Voyage(time_s, Motion(*(values[rows] for values in joined)), long_stay)


def wander(random: np.random.Generator, length: int, hours: float) -> Floats:
    """Noise of about unit deviation for each block, correlated over `hours`."""
    position = np.arange(length) / (hours * BLOCKS_PER_HOUR)
    knots = random.normal(0, 1.2, int(position[-1]) + 2)
    return np.interp(position, np.arange(len(knots)), knots)


def _loading(design: Design, passage: Passage, random: np.random.Generator) -> tuple[float, float]:
    """Mean draught and trim. Bulk carriers and tankers return in ballast."""
    if design.ship_type == "container":
        share, trim_m = random.uniform(0.85, 1.08), random.uniform(-0.2, 1.0)
    elif passage.outbound:
        share, trim_m = random.uniform(0.96, 1.06), random.uniform(0.0, 0.4)
    else:
        share, trim_m = random.uniform(0.6, 0.66), random.uniform(1.5, 2.1)
    return share * design.design_draught_m, trim_m


def _passage(
    scenario: Scenario,
    design: Design,
    passage: Passage,
    loading: tuple[float, float],
    start_s: float,
    random: np.random.Generator,
) -> Motion:
    length_nm = passage.distance_nm[-1]
    most = int(length_nm / (0.55 * design.service_kt) * BLOCKS_PER_HOUR) + 3 * len(_RAMP)
    block = np.arange(most)

    # The ordered speed changes every few days, over half an hour.
    changes = np.cumsum(random.uniform(1.5, 5, most // BLOCKS_PER_DAY + 1) * BLOCKS_PER_DAY)
    orders_kt = design.service_kt * random.uniform(0.86, 1.1, len(changes) + 1)
    ordered_kt = np.interp(block, np.add.outer(changes, [0, 3]).ravel(), orders_kt.repeat(2)[1:-1])
    manoeuvring = np.diff(ordered_kt, prepend=0) != 0

    # Head seas slow the ship. Its place for this purpose is where it would be in average weather.
    every = block[:: 3 * BLOCKS_PER_HOUR]
    lat, lon, course = passage.at(0.97 * np.cumsum(ordered_kt)[every] / BLOCKS_PER_HOUR)
    sea = weather_of(scenario.seed).at(start_s + every * BLOCK_S, lat, lon)
    ahead = (1.3 + np.cos(np.radians(sea.mwd - course))) / 2.3
    loss = np.minimum(2.6 * ahead * sea.swh**2 / design.lpp_m, 0.3)
    stw_kt = ordered_kt * (1 - np.interp(block, every, loss))

    # Eddies, the tide, and now and then the sharp edge of an ocean current.
    tide = np.sin(2 * np.pi * (start_s + block * BLOCK_S) / (_TIDE_HOURS * HOUR_S))
    along_kt = 0.3 * wander(random, most, 14) + 0.12 * tide
    edge = int(random.integers(3 * most))
    fading = np.linspace(random.choice([-1.1, 1.1]), 0, BLOCKS_PER_DAY)[: max(most - edge, 0)]
    along_kt[edge : edge + len(fading)] += fading
    across_kt = 0.3 * wander(random, most, 14)

    pace = np.ones(most)
    pace[: len(_RAMP)] = _RAMP
    run_nm = np.cumsum(pace * (stw_kt + along_kt)) / BLOCKS_PER_HOUR
    stopping_nm = (stw_kt + along_kt) * _RAMP.sum() / BLOCKS_PER_HOUR
    slowing = min(int(np.argmax(run_nm + stopping_nm >= length_nm)) + 1, most - len(_RAMP))
    pace[slowing : slowing + len(_RAMP)] = _RAMP[::-1]
    rows = slice(0, slowing + len(_RAMP))
    sog_kt = (pace * (stw_kt + along_kt))[rows]
    run_nm = np.cumsum(sog_kt) - sog_kt / 2
    lat, lon, course = passage.at(run_nm * length_nm / sog_kt.sum())
    turning = np.abs(turn_deg(np.diff(course, prepend=course[0]))) > 1
    return Motion(
        lat_deg=lat,
        lon_deg=turn_deg(lon),
        stw_kt=(pace * stw_kt)[rows],
        sog_kt=sog_kt,
        heading_deg=course - np.degrees(across_kt / stw_kt)[rows],
        cog_deg=course,
        draught_m=loading[0] * (1 - 0.012 * run_nm / BLOCKS_PER_HOUR / 5000),  # fuel is burnt
        trim_m=np.full(len(lat), loading[1]),
        manoeuvring=(manoeuvring | (pace < 1))[rows] | turning,
    )


def _port_call(arrival: Motion, loading: tuple[float, float], blocks: int) -> Motion:
    def still(values: Floats) -> Floats:
        return np.full(blocks, values[-1])

    return Motion(
        lat_deg=still(arrival.lat_deg),
        lon_deg=still(arrival.lon_deg),
        stw_kt=np.zeros(blocks),
        sog_kt=np.zeros(blocks),
        heading_deg=still(arrival.heading_deg),
        cog_deg=still(arrival.cog_deg),
        draught_m=np.linspace(arrival.draught_m[-1], loading[0], blocks),
        trim_m=np.linspace(arrival.trim_m[-1], loading[1], blocks),
        manoeuvring=np.ones(blocks, dtype=bool),
    )
