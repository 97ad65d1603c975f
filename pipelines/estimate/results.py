"""The numbers of an estimate, as the plain data that `--json` prints."""

from __future__ import annotations

from typing import Any

from pipelines.estimate.case import Case
from rawaves_core.calm_water.resistance import calm_water_in_range, calm_water_resistance
from rawaves_core.constants import KNOT_MS
from rawaves_core.fit.printed import PRINTED, WARNING
from rawaves_core.seaway import added_resistance, short_and_long_crested
from rawaves_core.ship.particulars import REQUIRED_KEYS
from rawaves_core.ship_model.model import ShipModel
from rawaves_core.ship_model.terms import physics_terms
from rawaves_core.transfer import METHOD_NAMES, TransferMethod, band, range_warnings, resolve_method
from rawaves_core.transfer.method import (
    froude_number,
    head_on_only,
)
from rawaves_core.transfer.stawave import HEAD_SECTOR_DEG, stawave1_max_hs_m, stawave1_resistance
from rawaves_core.wind.resistance import relative_wind, wind_resistance

_REFITTED_CAVEAT = "for design draught, and for the hulls, speeds and seas that it was fitted to"
_BOUNDS = ("mittendorf_lower", "mittendorf_upper")
_BREAKING_STEEPNESS = 2.8  # Tp/√Hs in s/√m, at which Hs is a twelfth of the peak's wave length


def estimate(case: Case, compare: bool = False) -> dict[str, Any]:
    """Forces in N and margins as fractions of calm-water resistance. What is unknown is None."""
    ship, speed_ms = case.ship, case.speed_ms
    r_sc_n, r_lc_n = _in_waves(case, case.method)
    r_calm_n = float(calm_water_resistance(ship, speed_ms, case.calm_water, **case.draughts))
    felt = relative_wind(case.wind_speed_ms, case.wind_dir_deg, speed_ms, heading_deg=0.0)
    mean_m = (case.draught_fore_m + case.draught_aft_m) / 2
    wind_n = wind_resistance(ship, *felt, speed_ms, mean_draught_m=mean_m)
    r_wind_n = float(wind_n) if case.wind_speed_ms else 0.0
    r_waves_n = r_lc_n if r_sc_n is None else r_sc_n
    bounds = [_in_waves(case, bound)[0] or 0.0 for bound in band(case.method) or ()]
    low_n, high_n = (min(r_waves_n, *bounds), max(r_waves_n, *bounds)) if bounds else (None, None)
    kw_per_n = speed_ms / (ship.propulsive_efficiency * ship.mechanical_efficiency) / 1000
    head_sea = case.folded_heading_deg >= 180 - HEAD_SECTOR_DEG

    def margin(waves_n: float | None) -> float | None:
        return None if waves_n is None else (waves_n + r_wind_n) / r_calm_n

    result = _inputs(case) | {
        "r_calm_n": r_calm_n,
        "r_wind_n": r_wind_n,
        "r_aw_sc_n": r_sc_n,
        "r_aw_lc_n": r_lc_n,
        "r_aw_lower_n": low_n,
        "r_aw_upper_n": high_n,
        "r_aw_stawave1_n": float(stawave1_resistance(ship, case.hs_m)) if head_sea else None,
        "r_total_n": r_calm_n + r_waves_n + r_wind_n,
        "sea_margin": margin(r_waves_n),
        "sea_margin_lower": margin(low_n),
        "sea_margin_upper": margin(high_n),
        "calm_power_kw": r_calm_n * kw_per_n,
        "power_kw": (r_calm_n + r_waves_n + r_wind_n) * kw_per_n,
    }
    result |= _with_propeller(case, r_calm_n, r_wind_n, r_waves_n)
    result["warnings"] = _warnings(case, result)
    result["assumptions"] = [
        {"code": code, "detail": detail}
        for code, detail in ship.assumptions
        if code != "no_anemometer_height"  # the wind of an estimate is given at 10 m
    ]
    if compare:
        result |= _comparison(case)
    return result


def _with_propeller(case: Case, calm_n: float, wind_n: float, waves_n: float) -> dict[str, float]:
    """Power and fuel by the unfitted ship model, whose efficiency falls with load."""
    forces: dict[str, Any] = {"calm_n": calm_n, "wind_n": wind_n, "waves_n": waves_n}
    terms = physics_terms(
        case.ship, case.speed_ms, calm_water=case.calm_water, **forces, **case.draughts
    )
    found = ShipModel(case.ship).predict(terms)
    return {"model_power_kw": found.power_kw.item(), "fuel_kg_h": found.fuel_kg_h.item()}


def _inputs(case: Case) -> dict[str, Any]:
    return {
        "ship": {key: getattr(case.ship, key) for key in (*REQUIRED_KEYS, "ship_type")},
        "speed_kt": round(case.speed_ms / KNOT_MS, 9),
        "froude": float(froude_number(case.ship.lpp_m, case.speed_ms)),
        **case.draughts,
        "sea": [{"name": name, **vars(system)} for name, system in case.systems.items()],
        "hs_m": case.hs_m,
        "wave_heading_deg": case.folded_heading_deg,
        "wind_speed_ms": case.wind_speed_ms,
        "wind_dir_deg": case.wind_dir_deg if case.wind_speed_ms else None,
        "method": case.method.name,
        "calm_water": case.calm_water,
        "quadrature": case.quadrature,
    }


def _in_waves(case: Case, method: TransferMethod) -> tuple[float | None, float]:
    """Short- and long-crested. A method for 180° alone has no short-crested value."""
    sample, heading_deg = (case.ship, case.speed_ms, case.sea), case.folded_heading_deg
    options = {"method": method, "quadrature": case.quadrature, **case.draughts}
    if not head_on_only(method):
        short_n, long_n = short_and_long_crested(*sample, heading_deg, **options)
        return float(short_n), float(long_n)
    if heading_deg < 180:
        raise ValueError(f"{method.name} is for head seas only (180°), not {heading_deg:.0f}°")
    return None, float(added_resistance(*sample, long_crested_heading_deg=180, **options))


def _range_warnings(case: Case, method: TransferMethod) -> list[str]:
    return range_warnings(case.ship, method, case.speed_ms, case.draught_fore_m, case.draught_aft_m)


def _warnings(case: Case, result: dict[str, Any]) -> list[str]:
    ship, warnings = case.ship, _range_warnings(case, case.method)
    if not calm_water_in_range(ship, case.speed_ms, case.calm_water, **case.draughts):
        warnings.append(f"this hull, speed or draught is outside the data of {case.calm_water}")
    if result["r_aw_stawave1_n"] is not None and case.hs_m > stawave1_max_hs_m(ship):
        warnings.append(f"STAwave-1 holds only up to Hs = {stawave1_max_hs_m(ship):.2f} m")
    for name, system in zip(case.systems, case.sea, strict=True):
        if system.tp_s < _BREAKING_STEEPNESS * system.hs_m**0.5:
            warnings.append(
                f"the {name} is steeper than real seas are: check its height and period"
            )
    if ship.mcr_kw and result["power_kw"] > ship.mcr_kw:
        warnings.append(f"this speed needs more than the engine's {ship.mcr_kw:,.0f} kW")
    return warnings


def candidates(case: Case) -> list[TransferMethod]:
    """The chosen method, then every other built-in one but the band's bounds."""
    others = (resolve_method(name) for name in METHOD_NAMES if name not in _BOUNDS)
    return list(dict.fromkeys([case.method, *others]))


def _comparison(case: Case) -> dict[str, Any]:
    rows, left_out = [], {}
    for method in candidates(case):
        try:
            sector_deg = getattr(method, "head_sector_deg", 180)
            if method != case.method and case.folded_heading_deg < 180 - sector_deg:
                raise ValueError(f"{method.name} is for waves within {sector_deg:g}° of the bow")
            r_sc_n, r_lc_n = _in_waves(case, method)
        except ValueError as error:
            left_out[method.name] = str(error).partition("; got ")[0]
            continue
        warnings = _range_warnings(case, method)
        rows.append(
            {"method": method.name, "r_aw_sc_n": r_sc_n, "r_aw_lc_n": r_lc_n, "warnings": warnings}
        )

    for models, caveat in ((PRINTED, WARNING), (case.metamodels, _REFITTED_CAVEAT)):
        for name, model in models.items():
            # Each is a fit to one short-crested system, and the forces of separate systems add.
            seas = ((system.hs_m, system.tp_s, system.heading_deg) for system in case.sea)
            r_sc_n = sum(float(model.resistance(case.ship, case.speed_ms, *sea)) for sea in seas)
            warnings = [f"{', '.join(models)}: each is {caveat}"]
            rows.append(
                {"method": name, "r_aw_sc_n": r_sc_n, "r_aw_lc_n": None, "warnings": warnings}
            )
    return {"comparison": rows, "not_compared": left_out}
