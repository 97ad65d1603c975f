"""From the arguments of `rawaves fit` to ships and points."""

import logging
from argparse import Namespace
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from ingest.errors import ConfigError, InputError
from ingest.ship_files.models import is_model_file
from ingest.ship_files.offsets import read_offsets
from ingest.ship_files.tank import read_tank_results, read_tank_ships
from pipelines.validation.scores import choose_methods, without
from rawaves_core.checks import number, one_of
from rawaves_core.fit.database import parametric_ships, with_parametric_lines
from rawaves_core.fit.samples import Samples, folds_by_hull, samples
from rawaves_core.hull import particulars
from rawaves_core.ship import Ship
from rawaves_core.transfer import TransferMethod

log = logging.getLogger("rawaves")

_Result = TypeVar("_Result")


def check_output(path: Path) -> None:
    """Refuse, before the long work, a file that cannot or should not be written."""
    if path.suffix.lower() != ".json":
        raise ConfigError(f"--output {path} must end in .json.")
    if not path.parent.is_dir():
        raise ConfigError(f"--output {path}: there is no folder {path.parent}.")
    if path.exists() and not is_model_file(path):
        raise ConfigError(f"--output {path} exists and is not an earlier fit. Choose another name.")


def tank_samples(args: Namespace) -> list[Samples]:
    """The rows of RESULTS that are not excluded, ship by ship, in an order of their own."""
    ships_path = args.ships or args.results.parent / "ships.csv"
    if not args.ships and not ships_path.exists():
        read_tank_results(args.results)  # its own faults come first
        raise ConfigError(f"There is no {ships_path}. Name the table of ships with --ships.")
    ships = read_tank_ships(ships_path)
    results = without(read_tank_results(args.results, list(ships)), args.exclude)
    columns = ["froude", "heading_deg", "wave_length_ratio", "caw"]
    by_ship = results.sort("ship", *columns).partition_by("ship", maintain_order=True)
    tables = {table["ship"][0]: table for table in by_ship}
    return [
        samples(
            name,
            ships[name].ship,
            *tables[name].select(columns).to_numpy().T,
            draught_fore_m=ships[name].draught_fore_m,
            draught_aft_m=ships[name].draught_aft_m,
        )
        for name in _chosen("--only", args.only, tables)
    ]


def split(args: Namespace, data: list[Samples]) -> tuple[list[Samples], list[list[Samples]]]:
    """What the saved model is fitted to, and each group of ships that is to be left out."""
    if not args.hold_out:
        if args.folds == 1:
            raise ConfigError(
                "--folds must be 0, or 2 or more: one fold would leave out all ships."
            )
        return data, folds_by_hull(data, args.folds)
    names = _chosen("--hold-out", args.hold_out, [each.name for each in data])
    if len(names) == len(data):
        raise ConfigError("--hold-out leaves no ship to fit to.")
    return [e for e in data if e.name not in names], [[e for e in data if e.name in names]]


def hull_ships(args: Namespace) -> tuple[dict[str, Ship], list[str]]:
    """The ships to compute, each with lines, and the names of those whose lines are generic."""
    if args.hulls and not args.ships:
        raise ConfigError("--hulls needs --ships, which gives each hull's draught.")
    ships = {}
    if args.ships:
        ships = {name: each.ship for name, each in read_tank_ships(args.ships, args.hulls).items()}
    for file, draught in args.offsets:
        stem = Path(file).stem
        name = f"{stem} at {draught} m" if stem in ships else stem
        if name in ships:
            raise ConfigError(f"--offsets {file} {draught}: there is a hull of that name already.")
        ships[name] = _from_offsets(Path(file), draught)
    is_default = not ships
    ships = ships or parametric_ships()
    ships = {name: ships[name] for name in _chosen("--only", args.only, ships)}
    generic = [name for name, ship in ships.items() if is_default or ship.offsets is None]
    for name in [name for name, ship in ships.items() if ship.offsets is None]:
        try:
            ships[name] = with_parametric_lines(ships[name])
        except ValueError as error:
            raise InputError(
                f"{args.ships} ({name}): it has no offsets, and for generic lines {error}."
            ) from error
    return ships, generic


def computed_by(
    args: Namespace, method: str, froude: Sequence[float]
) -> tuple[TransferMethod, list[float]]:
    """`--method` and `--froude`, or these defaults."""
    (chosen,) = choose_methods([args.method or method]).values()
    return chosen, sorted({number("--froude", value, 0, 0.6) for value in args.froude or froude})


def for_each_hull(
    ships: Mapping[str, Ship], compute: Callable[[str, Ship], _Result]
) -> list[_Result]:
    """The results in order, with progress, and with the name of a hull that is refused."""
    results = []
    for count, (name, ship) in enumerate(ships.items(), start=1):
        log.info("Computing %s (%d of %d)", name, count, len(ships))
        try:
            results.append(compute(name, ship))
        except ValueError as error:
            raise ConfigError(f"{name} cannot be computed: {error}.") from error
    return results


def hull_words(ships: Collection[str], generic: Sequence[str]) -> str:
    return ", ".join(f"{name} (generic lines)" if name in generic else name for name in ships)


def _chosen(flag: str, names: Sequence[str], known: Collection[str]) -> list[str]:
    for name in names:
        one_of(flag, name, known)
    return [name for name in known if name in names or not names]


def _from_offsets(path: Path, draught: str) -> Ship:
    try:
        draught_m = number("the draught", float(draught), 0, above=True)
    except ValueError:
        raise ConfigError(
            f"--offsets {path} must be followed by the draught in metres, like 9.5; got {draught}."
        ) from None
    hull = read_offsets(path)
    try:
        return Ship(**particulars(hull, draught_m), offsets=hull)  # type: ignore[arg-type]
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from error
