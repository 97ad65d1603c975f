"""`rawaves predict`: a vessel's power and fuel in the conditions of a file."""

import argparse
import logging
from pathlib import Path

from ingest.errors import ConfigError, InputError
from pipelines.cli.options import add_output_options


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "predict",
        help="a vessel's power and fuel in the conditions of a log or a plan",
        description="Power, its 90 % band and fuel for each ten minutes under way. FILE is read "
        "as the vessel's log; time and a speed are enough. Nothing is stored.",
    )
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--vessel", metavar="NAME", required=True)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ingest.config import load_fleet
    from pipelines.forecasts.prediction import predict
    from pipelines.warehouse.export import check_output, export_table

    if not args.file.is_file():
        raise ConfigError(f"There is no file {args.file}.")
    check_output(args.dir, args.format, args.output, [args.file])
    try:
        forecast = predict(load_fleet(args.dir), args.vessel, args.file)
    except InputError as error:
        raise ConfigError(str(error)) from None
    for note in forecast.notes:
        logging.getLogger("rawaves").warning("%s", note)
    export_table(forecast.table, args.dir, args.format, args.output, [args.file])
    return 0
