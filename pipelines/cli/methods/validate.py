"""`rawaves validate`: score the added-resistance methods on towing-tank results."""

import argparse
from pathlib import Path


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "validate",
        help="score every added-resistance method on towing-tank results",
        description="Compare every method with tank results, and print a Markdown table of the "
        "errors in C_AW for each ship.",
    )
    add = parser.add_argument
    add(
        "results",
        type=Path,
        metavar="RESULTS",
        help="a CSV of ship, froude, heading_deg, wave_length_ratio, caw",
    )
    add(
        "--ships",
        type=Path,
        metavar="FILE",
        help="a CSV of name, lpp_m, beam_m, draught_fore_m, draught_aft_m, block_coefficient "
        "(default: ships.csv beside RESULTS)",
    )
    add("--hulls", type=Path, metavar="DIR", help="a folder of offsets, one <name>.csv to a ship")
    add(
        "--method",
        action="append",
        default=[],
        metavar="NAME",
        help="only this method, a fit's .json or a measured .csv; may be repeated",
    )
    add(
        "--exclude",
        action="append",
        default=[],
        metavar="SHIP[:FROUDE]",
        help="leave out a ship's added resistance, or that at one speed; may be repeated",
    )
    add("--motions", type=Path, metavar="FILE", help="also score heave and pitch on this CSV")
    add("--plot", type=Path, metavar="FILE.html", help="also plot the points and the curves")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ingest.errors import ConfigError
    from ingest.ship_files.tank import read_tank_motions, read_tank_results, read_tank_ships
    from pipelines.validation import scores, tables

    if args.plot and args.plot.suffix.lower() != ".html":
        raise ConfigError(
            f"--plot {args.plot} must end in .html. The page has a button that saves a picture."
        )
    ships_path = args.ships or args.results.parent / "ships.csv"
    if not args.ships and args.results.exists() and not ships_path.exists():
        raise ConfigError(f"There is no {ships_path}. Name the table of ships with --ships.")
    methods = scores.choose_methods(args.method)
    ships = read_tank_ships(ships_path, args.hulls)
    results = scores.without(read_tank_results(args.results, list(ships)), args.exclude)
    motions = read_tank_motions(args.motions, list(ships)) if args.motions else None

    print(tables.resistance_tables(scores.score_methods(results, ships, methods)))
    if motions is not None:
        print(f"\n{tables.motion_table(scores.score_motions(motions, ships))}")
    if args.plot:
        from pipelines.validation.plot import write_plot

        write_plot(args.plot, results, ships, methods)
    return 0
