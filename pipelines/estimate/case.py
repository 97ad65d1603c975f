"""From the command line's flags to a ship, its methods and its weather."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ingest.errors import ConfigError
from rawaves_core.angles import fold_180, wrap_360
from rawaves_core.checks import one_of
from rawaves_core.constants import KNOT_MS
from rawaves_core.fit.metamodel import Metamodel
from rawaves_core.seaway.spectra import SWELL_S_MAX, WIND_SEA_S_MAX, WaveSystem
from rawaves_core.ship.particulars import REQUIRED_KEYS, Ship
from rawaves_core.transfer import METHOD_NAMES, TransferMethod, resolve_method

_HIGHEST_HS_M = 30
_FLAGS = dict(zip(REQUIRED_KEYS, ("--lpp", "--beam", "--design-draught", "--cb"), strict=True))


@dataclass(frozen=True)
class Case:
    ship: Ship
    speed_ms: float
    draught_fore_m: float
    draught_aft_m: float
    systems: dict[str, WaveSystem]  # "wind sea", "swell" or both, each of single numbers
    wind_speed_ms: float
    wind_dir_deg: float
    method: TransferMethod
    calm_water: str
    quadrature: str
    metamodels: dict[str, Metamodel]  # the user's own, to compare

    @property
    def sea(self) -> list[Any]:
        return list(self.systems.values())

    @property
    def draughts(self) -> dict[str, Any]:
        return {"draught_fore_m": self.draught_fore_m, "draught_aft_m": self.draught_aft_m}

    @property
    def hs_m(self) -> float:
        return float(np.hypot.reduce([system.hs_m for system in self.sea]))

    @property
    def highest_system(self) -> Any:
        return max(self.sea, key=lambda system: system.hs_m)

    @property
    def mean_heading_deg(self) -> float:
        """The energy-weighted mean heading in [0, 360), as ERA5 takes its mean direction."""
        pull = sum(s.hs_m**2 * np.exp(1j * np.radians(s.heading_deg)) for s in self.sea)
        if abs(pull) <= 1e-9 * self.hs_m**2:  # equal and opposite seas have no mean
            return float(wrap_360(self.highest_system.heading_deg))
        return float(wrap_360(np.angle(pull, deg=True).round(6)))

    @property
    def folded_heading_deg(self) -> float:
        return float(fold_180(self.mean_heading_deg))


def case_from(args: Namespace) -> Case:
    systems = _systems(args)
    given = _particulars(args)
    method: str | TransferMethod = "mittendorf"
    calm_water, quadrature = "hollenbach", "converged"
    if args.class_id is None:
        ship = _ship(given, args)
    else:
        from ingest.config import load_fleet

        if args.offsets:
            raise ConfigError("Give --class or --offsets. A class names its offsets in fleet.toml.")
        classes = load_fleet(args.dir).classes
        chosen = classes[one_of("--class", args.class_id, classes)]
        ship, method = replace(chosen.ship, **given), chosen.transfer_function
        calm_water, quadrature = chosen.calm_water, chosen.quadrature

    level_m = args.draught or ship.design_draught_m
    if args.wind_dir is not None and args.wind_speed is None:
        raise ConfigError("--wind-dir needs --wind-speed.")
    with_the_waves = 180 - np.asarray(next(iter(systems.values())).heading_deg)
    return Case(
        ship=ship,
        speed_ms=args.speed * KNOT_MS,
        draught_fore_m=args.draught_fore or level_m,
        draught_aft_m=args.draught_aft or level_m,
        systems=systems,
        wind_speed_ms=args.wind_speed or 0.0,
        wind_dir_deg=float(wrap_360(with_the_waves if args.wind_dir is None else args.wind_dir)),
        method=resolve_method(method) if args.method is None else _method(args.method),
        calm_water=args.calm_water or calm_water,
        quadrature=args.quadrature or quadrature,
        metamodels=_metamodels(args.metamodel) if args.metamodel else {},
    )


def _systems(args: Namespace) -> dict[str, WaveSystem]:
    systems = {}
    for name, flag, s_max, (hs_m, tp_s, heading_deg) in (
        ("wind sea", "--", WIND_SEA_S_MAX, (args.hs, args.tp, args.heading)),
        ("swell", "--swell-", SWELL_S_MAX, (args.swell_hs, args.swell_tp, args.swell_heading)),
    ):
        if (hs_m, tp_s, heading_deg) == (None, None, None):
            continue
        if hs_m is None or tp_s is None:
            raise ConfigError(f"The {name} needs both {flag}hs and {flag}tp.")
        if hs_m > _HIGHEST_HS_M:
            raise ConfigError(f"{flag}hs {hs_m:g} is higher than any sea. Give it in metres.")
        heading_deg = 180.0 if heading_deg is None else heading_deg
        systems[name] = WaveSystem(hs_m, tp_s, heading_deg, s_max, args.spectrum, args.spreading)
    if not systems:
        raise ConfigError("Give a sea state: --hs and --tp, --swell-hs and --swell-tp, or both.")
    return systems


def _particulars(args: Namespace) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for setting in args.set:
        from ingest.config.schema import PARTICULARS

        key, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise ConfigError(f"--set {setting} needs a value, as in --set frontal_area_m2=700")
        given[one_of("the key of --set", key, dict.fromkeys([*PARTICULARS, "wind_table"]))] = text
        with suppress(ValueError):
            given[key] = float(text)
    return given | {key: getattr(args, key) for key in _FLAGS if getattr(args, key) is not None}


def _ship(given: dict[str, Any], args: Namespace) -> Ship:
    if args.draught:
        given = {"design_draught_m": args.draught} | given
    needed = ["design_draught_m"] if args.offsets else REQUIRED_KEYS
    if missing := [_FLAGS[key] for key in needed if key not in given]:
        other_ways = "" if args.offsets else " Or give --class NAME, or --offsets FILE."
        raise ConfigError(f"The ship needs {', '.join(missing)}.{other_ways}")
    if not args.offsets:
        return Ship(**given)

    from ingest.ship_files.offsets import read_offsets
    from rawaves_core.hull import particulars
    from rawaves_core.ship.particulars import checked

    hull, given = read_offsets(args.offsets), checked(given)
    found: dict[str, Any] = particulars(hull, given["design_draught_m"], given.get("lpp_m"))
    return Ship(**{key: found[key] for key in REQUIRED_KEYS} | given, offsets=hull)


def _method(name: str) -> TransferMethod:
    suffix = Path(name).suffix.lower()
    if suffix == ".json":
        from ingest.ship_files.models import load_transfer_function

        return load_transfer_function(Path(name))
    if suffix:
        from ingest.ship_files.tank import read_transfer_table

        return read_transfer_table(Path(name))
    return resolve_method(one_of("--method", name, METHOD_NAMES))


def _metamodels(path: Path) -> dict[str, Metamodel]:
    from ingest.ship_files.models import load_metamodels

    return {f"{path.stem} {name}": model for name, model in load_metamodels(path).items()}
