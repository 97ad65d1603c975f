"""`rawaves fit formula|network|metamodel`: fit a model to tank or computed data."""

import argparse
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_EXAMPLES = """examples:
  rawaves fit formula tank/added_resistance.csv -o ours.json
  rawaves fit network tank/added_resistance.csv
  rawaves fit network --offsets hull.csv 9.5
  rawaves fit metamodel --offsets s175.csv 9.5 --offsets kcs.csv 10.8"""
_RESULTS = "a CSV of ship, froude, heading_deg, wave_length_ratio, caw"
_PACKAGES = {
    "formula": ("pymoo", "statsmodels"),
    "network": (),
    "metamodel": ("sklearn", "statsmodels"),
}


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit an added-resistance model to tank or computed data",
        description="Fit a model, print how good it is, and save it as a JSON file.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    models = parser.add_subparsers(dest="model", metavar="MODEL", required=True)
    for name, summary, add_arguments in (
        ("formula", "the all-heading formula and its 90 % band, by particle swarm", _add_formula),
        ("network", "a neural network for head seas, on a table or on scaled hulls", _add_network),
        ("metamodel", "regressions of the mean force in a seaway, over hulls", _add_metamodel),
    ):
        model = models.add_parser(
            name, help=summary.replace("%", "%%"), description=f"Fit {summary}."
        )
        model.add_argument(
            "-o",
            "--output",
            type=Path,
            default=Path(f"{name}.json"),
            metavar="FILE.json",
            help="default: %(default)s",
        )
        add_arguments(model)
        _add_count(model, "--seed", 0, 0, 2**32 - 1, "the same seed gives the same file")


def _whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {low} to {high}")
        return int(text)

    return parse


def _add_count(
    parser: argparse._ActionsContainer, flag: str, default: int, low: int, high: int, meaning: str
) -> None:
    parser.add_argument(
        flag,
        type=_whole(low, high),
        default=default,
        metavar="N",
        help=f"{meaning} (default: {default})",
    )


def _add_formula(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("results", type=Path, metavar="RESULTS", help=_RESULTS)
    _add_ships(parser, "default: ships.csv beside RESULTS")
    add(
        "--loss",
        choices=("squared", "absolute", "huber", "logcosh"),
        default="squared",
        help="of the mean curve (default: squared)",
    )
    add(
        "--band",
        choices=("calibrated", "paper"),
        default="calibrated",
        help="calibrated (default) holds 90 %% of the points; the paper's expectiles hold fewer",
    )
    _add_count(parser, "--generations", 500, 1, 100_000, "the most that each swarm may take")
    _add_testing(parser)


def _add_network(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("results", type=Path, nargs="?", metavar="RESULTS", help=f"{_RESULTS}; else it is computed")
    _add_ships(parser, "default: ships.csv beside RESULTS")
    _add_count(parser, "--neurons", 7, 1, 100, "in the hidden layer")
    _add_count(parser, "--iterations", 500, 1, 100_000, "the most that the training may take")
    _add_count(parser, "--test-percent", 5, 0, 50, "of the points, kept out of the training")
    add(
        "--scale-free",
        action=argparse.BooleanOptionalAction,
        help="bring all ships to one length by Froude's law (default: if any is under 50 m)",
    )
    _add_testing(parser)
    _add_hulls(parser, "salvesen", "0.174 0.216 0.258", variants=12)


def _add_metamodel(parser: argparse.ArgumentParser) -> None:
    _add_ships(parser, "as the hulls of the database")
    _add_hulls(parser, "salvesen_ntua", "0.18 to 0.25 in steps of 0.01", variants=1)
    _add_count(parser, "--terms", 10, 2, 60, "the most that the stepwise model may have")
    parser.add_argument("--database", type=Path, metavar="FILE.csv", help="also save the database")


def _add_ships(parser: argparse.ArgumentParser, use: str) -> None:
    parser.add_argument(
        "--ships",
        type=Path,
        metavar="FILE",
        help="a CSV of name, lpp_m, beam_m, draught_fore_m, draught_aft_m, block_coefficient "
        f"({use})",
    )
    parser.add_argument(
        "--only", action="append", default=[], metavar="SHIP", help="of these; may be repeated"
    )


def _add_testing(parser: argparse.ArgumentParser) -> None:
    for flag, metavar, meaning in (
        ("--exclude", "SHIP[:FROUDE]", "ignore a ship's points, or those at one speed"),
        ("--hold-out", "SHIP", "test on this ship and never fit to it, in place of --folds"),
    ):
        parser.add_argument(
            flag, action="append", default=[], metavar=metavar, help=f"{meaning}; may be repeated"
        )
    _add_count(parser, "--folds", 5, 0, 100, "further fits that leave ships out in turn; 0: none")


def _add_hulls(parser: argparse.ArgumentParser, method: str, froude: str, variants: int) -> None:
    group = parser.add_argument_group(
        "computed data", "from --offsets or --ships; with neither, from three generic hulls"
    )
    add = group.add_argument
    add(
        "--offsets",
        nargs=2,
        action="append",
        default=[],
        metavar=("FILE", "DRAUGHT_M"),
        help="a CSV of x_m, z_m, y_m, and the design draught; may be repeated",
    )
    add("--hulls", type=Path, metavar="DIR", help="offsets for --ships, one <name>.csv to a ship")
    add("--method", metavar="NAME", help=f"the transfer function (default: {method})")
    add("--froude", type=float, nargs="+", metavar="FN", help=f"default: {froude}")
    _add_count(group, "--variants", variants, 1, 200, "hulls from each: itself and scaled ones")


def run(args: argparse.Namespace) -> int:
    from ingest.errors import ConfigError

    if not all(map(find_spec, _PACKAGES[args.model])):
        raise ConfigError(
            f"rawaves fit {args.model} needs an extra. "
            'In the rawaves checkout: pip install ".[fit]"'
        )
    from pipelines.fitting.inputs import check_output

    check_output(args.output)
    try:
        print(import_module(f"pipelines.fitting.{args.model}").fit_and_save(args))
    except ValueError as error:  # the core names the impossible value
        raise ConfigError(f"{error}.") from error
    return 0
