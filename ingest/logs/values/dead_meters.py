"""One of several meters reads zero under way: is it dead, or has its shaft or engine stopped?"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ingest.channels import MEASURED, SPEEDS
from ingest.logs.columns.rivals import is_one_of_two
from ingest.logs.columns.sources import Mapping
from ingest.logs.findings import Findings
from ingest.logs.series import median
from ingest.track.timeline import MAKING_WAY_KT

_FUEL, _POWER, _TORQUE = "fuel_kg_h", "power_kw", "torque_knm"
# In the order of trust. Power and torque come from one meter, so neither vouches for the other.
_WITNESSES = {
    _POWER: (_FUEL, "rpm"),
    _TORQUE: (_FUEL, "rpm"),
    _FUEL: (_POWER, _TORQUE, "rpm"),
    "rpm": (_POWER,),
}
# A trailing shaft turns, and a declutched engine idles, at less than this share of the other.
_DRIVEN_SHARE = {"rpm": 0.8, _POWER: 0.5, _TORQUE: 0.5, _FUEL: 0.5}
_ZERO_SHARE = 0.01
# Diesels burn 0.16 to 0.25 kg/kWh; half of the fuel, or of the power, falls outside these.
_SFOC_KG_KWH = (0.135, 0.3)
_FEWEST_TO_COMPARE = 6


def dead_meters(
    meters: dict[str, list[NDArray]], mapping: Mapping, propellers: int | None, findings: Findings
) -> dict[str, NDArray]:
    """For each channel, the rows whose total lacks a dead meter's share.

    `meters` has a column for each shaft or engine. The first witness that knows decides. With
    none, a shaft is taken to be driven, while one of several engines may well stand.
    """
    found = {}
    for channel in _WITNESSES:
        if len(meters.get(channel, ())) < 2:
            continue
        readings = np.abs(meters[channel])
        reads = readings > _ZERO_SHARE * readings.max(axis=0)
        speed_kt = np.fmax.reduce(
            [np.zeros(reads.shape[1]), *(meters[name][0] for name in SPEEDS if name in meters)]
        )
        undecided = reads.any(axis=0) & ~reads.all(axis=0) & (speed_kt >= MAKING_WAY_KT)
        if not undecided.any():
            continue
        dead = np.zeros_like(undecided)
        for knows, blames in _verdicts(channel, meters, reads, undecided.copy(), speed_kt):
            dead |= undecided & knows & blames
            undecided &= ~knows
        shafts = (source.meaning.shaft for source in mapping[channel])
        if channel != "rpm" and any(is_one_of_two(shaft, propellers) for shaft in shafts):
            dead |= undecided
        if dead.any():
            found[channel] = dead
            findings.warn(
                "meter_dead",
                f"One meter of the {MEASURED[channel].label} reads zero under way, and nothing "
                "shows that its shaft or engine has stopped. The total is unknown there.",
            )
    return found


def _verdicts(
    channel: str, meters: dict[str, list[NDArray]], reads: NDArray, lame: NDArray, speed_kt: NDArray
) -> Iterator[tuple[NDArray, NDArray]]:
    """For each witness, the rows that it can judge, and those in which it blames the meter."""
    for name in _WITNESSES[channel]:
        if len(meters.get(name, ())) == len(reads):
            least, most = np.min(np.abs(meters[name]), axis=0), np.max(np.abs(meters[name]), axis=0)
            yield most > 0, least > _DRIVEN_SHARE[name] * most
    if channel == "rpm":
        return
    if channel != _TORQUE and meters.keys() >= {_FUEL, _POWER}:
        fuel, power = (np.sum(meters[name], axis=0) for name in (_FUEL, _POWER))
        low, high = _SFOC_KG_KWH
        too_little = fuel < low * power if channel == _FUEL else fuel > high * power
        yield (fuel > 0) & (power > 0), too_little
    yield from _by_speed(np.sum(meters[channel], axis=0), reads, lame, speed_kt, channel == _TORQUE)


def _by_speed(
    total: NDArray, reads: NDArray, lame: NDArray, speed_kt: NDArray, is_torque: bool
) -> Iterator[tuple[NDArray, NDArray]]:
    """If one engine stops, the others take its load or the ship slows. Each spell is one case."""
    sound = reads.all(axis=0) & (speed_kt >= MAKING_WAY_KT) & (total > 0)
    if sound.sum() < _FEWEST_TO_COMPARE:
        return
    load = total / np.maximum(speed_kt, MAKING_WAY_KT) ** (2 if is_torque else 3)
    # 1 if the total is as usual for the speed, 0 if it lacks just the silent meters' share.
    share = reads.mean(axis=0)[lame]
    made_up = np.clip((load[lame] / median(load[sound]) - share) / (1 - share), -1, 2)
    spell = np.cumsum(sound)
    yield lame, np.bincount(spell[lame], made_up - 0.5, spell[-1] + 1)[spell] < 0
