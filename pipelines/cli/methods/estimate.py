"""`rawaves estimate`: one ship in one sea state."""

import argparse
import math
from pathlib import Path

_EXAMPLES = """angles are relative to the ship: head seas are 180°, a head wind is 0°.

examples:
  rawaves estimate --lpp 230 --beam 32.2 --design-draught 10.8 --cb 0.651 --speed 16 --hs 3 --tp 8
  rawaves estimate --class feeder --speed 14 --hs 2 --tp 7 --heading 150 \\
      --swell-hs 1.5 --swell-tp 12 --swell-heading 60 --wind-speed 12 --wind-dir 30
  rawaves estimate --offsets hull.csv --design-draught 9.5 --speed 16 --hs 3 --tp 9 \\
      --compare --plot methods.html"""


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number; write one like 12.5")


def _not_negative(text: str) -> float:
    if (value := _number(text)) < 0:
        raise argparse.ArgumentTypeError(f"must not be negative, but is {text}")
    return value


def _positive(text: str) -> float:
    if (value := _number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be above 0, but is {text}")
    return value


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "estimate",
        help="resistance and sea margin of one ship in one sea state",
        description="Calm-water, wave and wind resistance of one ship in one sea state.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    _add_ship(parser)

    add = parser.add_argument_group("how it sails").add_argument
    add("--speed", type=_positive, required=True, metavar="KT", help="through the water")
    add("--draught", type=_positive, metavar="M", help="on even keel (default: design draught)")
    add("--draught-fore", type=_positive, metavar="M")
    add("--draught-aft", type=_positive, metavar="M")

    _add_weather(parser)

    add = parser.add_argument_group("methods and output").add_argument
    add("--method", metavar="NAME", help="mittendorf (default), snnm, ..., a .json or a .csv")
    add("--calm-water", metavar="NAME", help="hollenbach (default), holtrop or curves")
    add("--quadrature", choices=("converged", "paper"))
    add("--compare", action="store_true", help="also every other method that applies to the ship")
    add(
        "--metamodel", type=Path, metavar="FILE", help="also compare `rawaves fit metamodel`'s file"
    )
    add("--json", action="store_true", help="print JSON, with forces in N")
    add("--plot", type=Path, metavar="FILE.html", help="write a page of plots that opens offline")
    parser.set_defaults(run=run)


def _add_ship(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the ship", "four particulars, or offsets and a design draught, or a class of fleet.toml"
    )
    add = group.add_argument
    add("--lpp", dest="lpp_m", type=_positive, metavar="M", help="length between perpendiculars")
    add("--beam", dest="beam_m", type=_positive, metavar="M")
    add("--design-draught", dest="design_draught_m", type=_positive, metavar="M")
    add("--cb", "--block-coefficient", dest="block_coefficient", type=_positive, metavar="CB")
    add("--offsets", type=Path, metavar="FILE", help="a CSV of x_m, z_m, y_m")
    add("--class", dest="class_id", metavar="NAME", help="with its methods, unless given here")
    add("--dir", type=Path, default=Path(), metavar="DIR", help="the folder of fleet.toml")
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any other particular of a class, as in ship_type=tanker; may be repeated",
    )


def _add_weather(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the weather", "a wind sea, a swell or both").add_argument
    for prefix, what in (("--", "wind sea"), ("--swell-", "swell")):
        add(f"{prefix}hs", type=_not_negative, metavar="M", help=f"{what}: significant height")
        add(f"{prefix}tp", type=_positive, metavar="S", help=f"{what}: peak period")
        add(f"{prefix}heading", type=_number, metavar="DEG", help="default: 180, head seas")
    add("--spectrum", choices=("jonswap", "issc"), default="jonswap")
    add("--spreading", choices=("cos2s", "cos2"), default="cos2s")
    add("--wind-speed", type=_not_negative, metavar="M/S", help="true wind at 10 m (default: calm)")
    add("--wind-dir", type=_number, metavar="DEG", help="off the bow (default: with the waves)")


def run(args: argparse.Namespace) -> int:
    import json
    import warnings

    from ingest.errors import ConfigError
    from pipelines.estimate.case import case_from
    from pipelines.estimate.results import estimate
    from pipelines.estimate.text import as_text

    if args.plot and args.plot.suffix.lower() != ".html":
        raise ConfigError(
            f"--plot {args.plot} must end in .html. The page has a button that saves a picture."
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*outside the range")  # the result lists these itself
        try:
            case = case_from(args)
            result = estimate(case, compare=args.compare or bool(args.metamodel))
        except ValueError as error:  # the core names the impossible value
            raise ConfigError(str(error)) from None
        print(json.dumps(result, indent=2, allow_nan=False) if args.json else as_text(result))
        if args.plot:
            from pipelines.estimate.plot import write_plot

            write_plot(args.plot, case, result)
    return 0
