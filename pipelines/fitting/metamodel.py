"""`rawaves fit metamodel`: build the database, fit, and test on the scaled hulls."""

import logging
from argparse import Namespace
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import polars as pl

from ingest.errors import ConfigError
from ingest.ship_files.models import save_model
from pipelines.fitting.inputs import computed_by, for_each_hull, hull_ships, hull_words
from pipelines.fitting.text import figure
from pipelines.validation.tables import escaped, markdown_table
from rawaves_core.fit.database import (
    DATABASE_FROUDE,
    VALIDATION_SCALES,
    scale_ship,
    scaled_family,
    seaway_database,
)
from rawaves_core.fit.metamodel import Metamodel, Polynomial, Predictors
from rawaves_core.fit.printed import PRINTED
from rawaves_core.fit.regression import fit_metamodels
from rawaves_core.fit.scores import r_squared
from rawaves_core.ship import Ship

log = logging.getLogger("rawaves")

_FEW_HULLS = 8
_SHORTEST_SHIP_M = 15

# R² in Delgado (2020) on the database and on the two scaled hulls: Tables 4 and 5, Figures 19
# and 20, section 4.5. His Eq. 40 came from a stepwise search, so it stands beside both.
_THESIS = {
    "linear": ("0.487", "", ""),
    "polynomial": ("0.801", "0.75", "0.70"),
    "stepwise": ("0.801", "0.75", "0.70"),
    "tree": ("1.00", "", ""),
}


def fit_and_save(args: Namespace) -> str:
    _check_database_path(args.database)
    ships, generic = hull_ships(args)
    if too_small := [name for name, ship in ships.items() if ship.lpp_m < _SHORTEST_SHIP_M]:
        raise ConfigError(
            f"The database's seas are at full scale, too large for {', '.join(too_small)}. Give "
            "the hulls at full scale, or choose others with --only."
        )
    method, froude = computed_by(args, "salvesen_ntua", DATABASE_FROUDE)
    if method.head_seas_only:
        raise ConfigError(f"--method {method.name} is for head seas only. Choose another.")

    def rows_of(name: str, ship: Ship, speeds: list[float]) -> pl.DataFrame:
        columns = seaway_database(ship, method, speeds)
        return pl.DataFrame(columns).select(pl.lit(name).alias("ship"), pl.all())

    family = scaled_family(ships, args.variants, args.seed)
    database = pl.concat(for_each_hull(family, partial(rows_of, speeds=froude)))
    scaled = for_each_hull(_scaled(ships), partial(rows_of, speeds=froude[-1:]))
    tests = {rows["ship"][0]: rows for rows in scaled}
    log.info("Fitting %d rows", database.height)
    models = fit_metamodels(_columns(database), database["response"].to_numpy(), args.terms)
    hulls = hull_words(ships, generic)
    if args.variants > 1:
        hulls = f"{len(family)} hulls scaled from {hulls}"
    save_model(args.output, models, {"hulls": hulls, "method": method.name, "froude": froude})
    if args.database:
        # A spreadsheet would run a name that starts like a formula.
        database.with_columns(pl.col("ship").str.replace(r"^([=+\-@])", "'$1")).write_csv(
            args.database
        )

    speeds = " to ".join(f"{value:g}" for value in sorted({froude[0], froude[-1]}))
    parts = [
        f"Database: {database.height:,} rows by {escaped(method.name)} for {escaped(hulls)}, at Fn "
        f"{speeds}, in ISSC seas with cos² spreading.",
        "R² of R / (ρ g Hs² B²/L), with that of Delgado (2020) in brackets. The scaled hulls "
        f"(length × beam × draught) are not in the database, and sail at Fn {froude[-1]:g}.",
        _score_table({**models, **PRINTED}, {"Database": database, **tests}),
        "The delgado rows have the printed coefficients. The fitted ones are:",
        _coefficients(models),
        f"Saved {escaped(str(args.output))}. Use it with `rawaves estimate --metamodel`.",
    ]
    if len(family) < _FEW_HULLS:
        parts.insert(
            3,
            "So few hulls cannot tell the effects of length, beam and draught apart. For models "
            "that hold on other hulls, add scaled ones with --variants 8.",
        )
    return "\n\n".join(parts)


def _check_database_path(path: Path | None) -> None:
    if path is None:
        return
    if path.suffix.lower() != ".csv" or not path.parent.is_dir():
        raise ConfigError(f"--database {path} must end in .csv, and lie in a folder that exists.")
    if path.exists():
        with path.open("rb") as file:
            if not file.readline().startswith(b"ship,l_b,"):
                raise ConfigError(f"--database {path} exists and is not an earlier database.")


def _scaled(ships: Mapping[str, Ship]) -> dict[str, Ship]:
    """Table 6, for the S175 and the KCS if they are there, else for the first and the last."""
    by_name = {name.upper(): name for name in ships}
    fallbacks = next(iter(ships)), list(ships)[-1]
    scaled = {}
    for (wanted, factors), fallback in zip(VALIDATION_SCALES.items(), fallbacks, strict=True):
        name = by_name.get(wanted, fallback)
        scaled[f"{name} {' × '.join(map(str, factors))}"] = scale_ship(ships[name], *factors)
    return scaled


def _columns(table: pl.DataFrame) -> Predictors:
    return {column.name: column.to_numpy() for column in table.drop("ship")}


def _score_table(models: Mapping[str, Metamodel], tables: Mapping[str, pl.DataFrame]) -> str:
    rows = []
    for name, model in models.items():
        cells = [name]
        for given, thesis in zip(
            map(_columns, tables.values()), _THESIS.get(name, ("", "", "")), strict=True
        ):
            score = figure(r_squared(given["response"], model.response(given)))
            cells.append(f"{score} ({thesis})" if thesis else score)
        rows.append(cells)
    return markdown_table(["Model", *map(escaped, tables)], rows)


def _coefficients(models: Mapping[str, Metamodel]) -> str:
    lines = []
    for name, model in models.items():
        if isinstance(model, Polynomial):
            pairs = zip(model.coefficients, model.terms, strict=True)
            formula = " ".join(f"{c:+.5g}" + ("" if t == "1" else f"*{t}") for c, t in pairs)
            lines.append(f"- {name}: `{formula}`")
    return "\n".join(lines)
