"""Each passage's time, energy and fuel, and the fuel's causes by the ship model."""

import numpy as np
import polars as pl

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import HOUR_S, Floats, first_known
from pipelines.samples.stretches import ROUNDING_H
from pipelines.voyages.passages import Passage, nearness
from pipelines.voyages.runs import NO_GAP_S, Stretches
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship_model.model import ShipModel
from rawaves_core.ship_model.terms import Terms

Pieces = dict[str, np.ndarray]
"""The stretches and bridges of all passages, with the number of the `voyage` of each."""

_WEATHER = ("wind", "bow_seas", "other_seas")
_TERMS = ("calm_kw", "exponent", *_WEATHER)
_SUMS = (
    *("logged_h", "power_h", "weather_h", "energy_mwh", "unmetered_mwh", "fuel_t", "good_weather"),
)
_PARTS = ("calm", "hull", "wind", "waves")
# So many measured hours count as much as the model does for the level of a voyage's other hours.
_TRUST_H = 6.0


def accounts(
    stretches: Stretches, passages: list[Passage], model: ShipModel, settings: VoyageSettings
) -> pl.DataFrame:
    """Rows of `voyages`, without the vessel."""
    pieces = _pieces(stretches, passages)
    voyage, moving = pieces["voyage"], pieces["moving"] > 0
    hours = pieces["hours"] * moving

    def total(values: Floats) -> Floats:
        return np.bincount(voyage, first_known(values, 0.0), len(passages)).astype(float)

    def mean(values: Floats, weights: Floats) -> Floats:
        weight = total(weights * np.isfinite(values))
        return total(values * weights) / np.where(weight > 0, weight, np.nan)

    speed_ms = np.where(moving, pieces["stw_kt"] * KNOT_MS, np.nan)
    terms = Terms(speed_ms, pieces["draught_m"], *(pieces[n] for n in _TERMS))
    middle_s = pieces["start_s"] + pieces["hours"] * HOUR_S / 2
    expected = model.predict(terms, middle_s.astype("datetime64[s]").astype("datetime64[D]"))
    expected_mw, expected_t_h = expected.power_kw / 1000, expected.fuel_kg_h / 1000
    t_per_mwh = expected_t_h / np.where(expected_mw > 0, expected_mw, np.nan)
    usual = np.nanmedian(t_per_mwh) if np.isfinite(t_per_mwh).any() else np.nan
    t_per_mwh = first_known(t_per_mwh, usual)

    def completed(measured: Floats, measured_h: Floats, per_hour: Floats) -> Floats:
        """With the model's for the other hours, at the level of the voyage's measurements."""
        prior = _TRUST_H * first_known(mean(per_hour, hours), 0.0) + 1e-9
        known = moving & np.isfinite(per_hour)
        level = (total(measured * known) + prior) / (total(per_hour * measured_h * known) + prior)
        unmeasured_h = np.maximum(hours - measured_h, 0)
        return measured + first_known(level[voyage] * per_hour * unmeasured_h, 0.0)

    burnt_t = pieces["fuel_t"] + first_known(pieces["unmetered_mwh"] * t_per_mwh, 0.0)
    fuel_t = completed(burnt_t, pieces["logged_h"], expected_t_h)
    parts = {
        f"fuel_{part}_t": total(getattr(expected, f"{part}_kw") / 1000 * t_per_mwh * hours)
        for part in _PARTS
    }
    energy_mwh = total(completed(pieces["energy_mwh"], pieces["power_h"], expected_mw))
    # Too slow for the model throughout, and nothing measured.
    energy_mwh, all_t = (np.where(sums > 0, sums, np.nan) for sums in (energy_mwh, total(fuel_t)))
    good_h = hours * _in_good_spell(pieces, settings)
    departure_s, arrival_s = np.array([(p.departure_s, p.arrival_s) for p in passages]).T
    numbers = {
        "distance_nm": np.array([passage.distance_nm for passage in passages]),
        "mean_stw_kt": mean(pieces["stw_kt"], hours),
        "draught_m": mean(pieces["draught_m"], hours),
        "logged_share": np.minimum(
            total(pieces["logged_h"]) * HOUR_S / (arrival_s - departure_s), 1
        ),
        "energy_mwh": energy_mwh,
        "fuel_t": all_t,
        **parts,
        "fuel_other_t": all_t - sum(parts.values()),
        "good_weather_hours": np.where(total(pieces["weather_h"]) > 0, total(good_h), np.nan),
        "good_weather_stw_kt": mean(pieces["stw_kt"], good_h),
        "good_weather_fuel_t_per_day": 24 * mean(fuel_t / np.maximum(hours, 1e-9), good_h),
    }
    ends = [(passage.origin, passage.destination) for passage in passages]
    return pl.DataFrame(
        [
            _times("departure_utc", departure_s),
            _times("arrival_utc", arrival_s),
            pl.Series(
                "from_port", [start.port and start.port.name for start, _ in ends], pl.String
            ),
            pl.Series("to_port", [end.port and end.port.name for _, end in ends], pl.String),
            pl.Series("complete", [start.real and end.real for start, end in ends]),
            *(pl.Series(name, values, nan_to_null=True) for name, values in numbers.items()),
        ]
    )


def _times(name: str, time_s: Floats) -> pl.Series:
    return pl.Series(name, time_s.round().astype("datetime64[s]").astype("datetime64[us]"))


def _pieces(stretches: Stretches, passages: list[Passage]) -> Pieces:
    """The stretches first, then the bridges. What has no terms borrows those around it."""
    rows = np.concatenate([np.arange(p.rows.start, p.rows.stop) for p in passages])
    numbers = np.repeat(np.arange(len(passages)), [len(passage.rows) for passage in passages])
    bridges = [
        (number, bridge.start_s, bridge.hours, bridge.distance_nm)
        for number, passage in enumerate(passages)
        for bridge in passage.bridges
        if bridge.hours > 0
    ]
    own = ("start_s", "hours", "distance_nm")
    number, *bridged = np.array(bridges).reshape(-1, 4).T
    unknown = np.full(len(bridges), np.nan)
    extra = dict(zip(own, bridged, strict=True)) | {"moving": np.ones(len(bridges))}
    extra |= dict.fromkeys(("stw_kt", "draught_m", *_TERMS), unknown)
    extra |= dict.fromkeys(_SUMS, np.zeros(len(bridges)))
    pieces = {name: np.r_[stretches[name][rows], values] for name, values in extra.items()}
    pieces["voyage"] = np.r_[numbers, number].astype(np.intp)

    modelled = np.flatnonzero(np.isfinite(stretches["calm_kw"]))
    lacking = (pieces["moving"] > 0) & np.isnan(pieces["calm_kw"])
    lacking &= pieces["logged_h"] < pieces["hours"] * 0.999
    if len(modelled) and lacking.any():
        spans = np.array([(passage.rows.start, passage.rows.stop) for passage in passages])
        _borrow(pieces, np.flatnonzero(lacking), stretches, modelled, modelled.searchsorted(spans))
    return pieces


def _borrow(
    pieces: Pieces, due: np.ndarray, stretches: Stretches, donors: np.ndarray, spans: np.ndarray
) -> None:
    """Draught, current and the weather's force as around each; calm-water power by speed cubed.

    `spans` has the range of `donors` in each voyage. A voyage without any takes all.
    """
    stw_kt = stretches["stw_kt"][donors]
    lent = np.column_stack(
        [
            stw_kt * stretches["hours"][donors] / stretches["distance_nm"][donors],
            stretches["calm_kw"][donors] / stw_kt**3,
            *(stretches[name][donors] for name in ("draught_m", "exponent")),
            *(stretches[name][donors] * stw_kt**2 for name in _WEATHER),
        ]
    )
    known, lent = np.isfinite(lent), first_known(lent, 0.0)
    sums, weights = np.empty((2, len(due), lent.shape[1]))
    for row, piece in enumerate(due):
        first, stop = spans[pieces["voyage"][piece]]
        some = slice(first, stop) if stop > first else slice(None)
        start_s = pieces["start_s"][piece]
        near = nearness(stretches, donors[some], start_s, start_s + pieces["hours"][piece] * HOUR_S)
        sums[row], weights[row] = near @ lent[some], near @ known[some]
    over_ground, per_cube, draught_m, exponent, *forces = (
        sums / np.where(weights, weights, np.nan)
    ).T
    speed_kt = over_ground * pieces["distance_nm"][due] / pieces["hours"][due]
    found = {
        "stw_kt": speed_kt,
        "calm_kw": per_cube * speed_kt**3,
        "draught_m": draught_m,
        "exponent": exponent,
    }
    found |= {name: force / speed_kt**2 for name, force in zip(_WEATHER, forces, strict=True)}
    for name, values in found.items():
        pieces[name][due] = values


def _in_good_spell(pieces: Pieces, settings: VoyageSettings) -> Floats:
    """1 for the stretches of each spell of good weather that lasts long enough."""
    good, start_s, hours = pieces["good_weather"] > 0, pieces["start_s"], pieces["hours"]
    goes_on = good[1:] & good[:-1] & (np.diff(start_s) - hours[:-1] * HOUR_S <= NO_GAP_S)
    spell = np.cumsum(np.r_[False, ~goes_on])
    return good * (np.bincount(spell, hours)[spell] >= settings.good_weather_min_hours - ROUNDING_H)
