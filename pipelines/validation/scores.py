"""How far each method lies from measured points."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from ingest.errors import ConfigError
from ingest.ship_files.tank import TankShip, read_transfer_table
from rawaves_core.checks import one_of
from rawaves_core.constants import GRAVITY_MS2
from rawaves_core.strip import motions
from rawaves_core.transfer import (
    METHOD_NAMES,
    TransferMethod,
    range_warnings,
    resolve_method,
    transfer_function,
)
from rawaves_core.transfer.method import caw_scale_n_m2, wave_frequency

log = logging.getLogger("rawaves")


@dataclass(frozen=True)
class Score:
    """One method on one ship. Errors are computed minus measured C_AW; None if it scored none."""

    ship: str
    method: str
    points: int
    scored: int
    rms_error: float | None
    mean_error: float | None
    in_range: bool
    refusal: str | None


@dataclass(frozen=True)
class MotionScore:
    """The strip theory on one ship: median absolute errors of the amplitude ratios."""

    ship: str
    runs: int
    heave_error: float | None
    pitch_error: float | None


def choose_methods(names: Sequence[str]) -> dict[str, TransferMethod]:
    """The methods or files named, by that name; every built-in method if there is none."""
    return {name: _method(name) for name in names or METHOD_NAMES}


def _method(name: str) -> TransferMethod:
    suffix = Path(name).suffix.lower()
    if suffix == ".json":
        from ingest.ship_files.models import load_transfer_function

        return load_transfer_function(Path(name))
    if suffix:
        return read_transfer_table(name)
    try:
        return resolve_method(one_of("--method", name, METHOD_NAMES))
    except ValueError as error:
        raise ConfigError(str(error)) from None


def without(results: pl.DataFrame, exclusions: Sequence[str]) -> pl.DataFrame:
    """The results less each `SHIP` or `SHIP:FROUDE`."""
    left_out = pl.lit(False)
    for exclusion in exclusions:
        rows = pl.col("ship") == exclusion
        ship, _, speed = exclusion.rpartition(":")
        if speed.replace(".", "", 1).isdecimal():
            rows |= (pl.col("ship") == ship) & ((pl.col("froude") - float(speed)).abs() < 1e-6)
        if results.filter(rows).is_empty():
            first = results.row(0, named=True)
            raise ConfigError(
                f"--exclude {exclusion} matches no row. Write it like {first['ship']} or "
                f"{first['ship']}:{first['froude']:g}."
            )
        left_out |= rows
    if (kept := results.filter(~left_out)).is_empty():
        raise ConfigError("--exclude leaves no row to score.")
    return kept


def predict(
    tested: TankShip,
    method: TransferMethod,
    froude: ArrayLike,
    heading_deg: ArrayLike,
    wave_length_ratio: ArrayLike,
) -> NDArray:
    """C_AW; NaN at the headings that the method does not cover. ValueError if it refuses."""
    ship = tested.ship
    if method.head_seas_only:
        covered = np.asarray(heading_deg) >= 180 - getattr(method, "head_sector_deg", 0)
        heading_deg = np.where(covered, heading_deg, np.nan)
    # The tables mark a ship that is out of range, once.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        resistance = transfer_function(
            ship,
            _speed_ms(tested, froude),
            heading_deg,
            wave_frequency(ship.lpp_m, wave_length_ratio),
            method,
            draught_fore_m=tested.draught_fore_m,
            draught_aft_m=tested.draught_aft_m,
        )
    return resistance / caw_scale_n_m2(ship)


def score_methods(
    results: pl.DataFrame, ships: Mapping[str, TankShip], methods: Mapping[str, TransferMethod]
) -> list[Score]:
    """Every method on every ship that has results."""
    return [
        _score(points, ships[str(ship)], name, method)
        for (ship,), points in results.group_by("ship", maintain_order=True)
        for name, method in methods.items()
    ]


def _score(points: pl.DataFrame, tested: TankShip, name: str, method: TransferMethod) -> Score:
    conditions = points.select("froude", "heading_deg", "wave_length_ratio").to_numpy().T
    try:
        errors = predict(tested, method, *conditions) - points["caw"].to_numpy()
        errors = errors[~np.isnan(errors)]
        refusal = None if errors.size else "it does not cover the headings tested"
    except ValueError as error:
        errors, refusal = np.zeros(0), str(error).split("; got ")[0]
    return Score(
        ship=points["ship"][0],
        method=name,
        points=points.height,
        scored=errors.size,
        rms_error=None if refusal else float(np.sqrt(np.mean(errors**2))),
        mean_error=None if refusal else float(errors.mean()),
        in_range=refusal is not None or _in_range(tested, method, conditions[0]),
        refusal=refusal,
    )


def _in_range(tested: TankShip, method: TransferMethod, froude: NDArray) -> bool:
    draughts = tested.draught_fore_m, tested.draught_aft_m
    speeds_ms = _speed_ms(tested, np.unique(froude))
    found = {text for v in speeds_ms for text in range_warnings(tested.ship, method, v, *draughts)}
    # A caveat is said of every ship, so it does not set this one apart.
    return not found - {getattr(method, "caveat", None)}


def score_motions(measured: pl.DataFrame, ships: Mapping[str, TankShip]) -> list[MotionScore]:
    """The strip theory's heave and pitch on every ship that has offsets."""
    found = []
    for (name,), runs in measured.group_by("ship", maintain_order=True):
        tested = ships[str(name)]
        if tested.ship.offsets is None:
            log.warning("The motions of %s are not scored: it has no offsets.", name)
            continue
        computed = motions(
            tested.ship,
            _speed_ms(tested, runs["froude"]),
            runs["heading_deg"],
            wave_frequency(tested.ship.lpp_m, runs["wave_length_ratio"]),
            draught_fore_m=tested.draught_fore_m,
            draught_aft_m=tested.draught_aft_m,
        )
        heave = _median_error(computed.heave_ratio, runs["heave_ratio"])
        pitch = _median_error(computed.pitch_ratio, runs["pitch_ratio"])
        found.append(MotionScore(str(name), runs.height, heave, pitch))
    return found


def _median_error(computed: NDArray, measured: pl.Series) -> float | None:
    return float(np.nanmedian(np.abs(computed - measured.to_numpy()))) if measured.count() else None


def _speed_ms(tested: TankShip, froude: ArrayLike) -> NDArray:
    return np.asarray(froude) * np.sqrt(GRAVITY_MS2 * tested.ship.lpp_m)
