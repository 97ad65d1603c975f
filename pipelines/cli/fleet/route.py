"""`rawaves route`: the sea margin, power and fuel of a route, by month."""

import argparse
import logging
from datetime import date
from pathlib import Path

from ingest.errors import ConfigError, InputError
from pipelines.cli.options import add_output_options

log = logging.getLogger("rawaves")


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no date; write it like 2024-01-31") from None


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "route",
        help="the sea margin, power and fuel of a route, by month",
        description="Sail the waypoints in FILE along great circles, once for each day of "
        "departure, through the weather in metocean/ or fetched ERA5. Nothing is stored.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="GPX, or a CSV with the columns lat and lon")
    ship = parser.add_mutually_exclusive_group(required=True).add_argument
    ship("--vessel", metavar="NAME", help="its fitted model, with today's hull")
    ship("--class", dest="class_id", metavar="NAME", help="the physics alone; needs no log")
    add("--speed", metavar="KT", type=float, required=True, help="through the water")
    add("--draught", metavar="M", type=float, help="default: the vessel's usual, else design")
    add("--from", dest="first", metavar="DATE", type=_day, required=True, help="first departure")
    add("--to", dest="last", metavar="DATE", type=_day, required=True, help="last departure")
    add("--offline", action="store_true", help="fetch nothing")
    add("--plot", metavar="FILE.html", type=Path, help="default: a page in DIR/reports/routes")
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ingest.config import load_fleet
    from pipelines.forecasts.passages import plan_of
    from pipelines.forecasts.route import sail_route
    from pipelines.forecasts.route_page import as_text, write_page
    from pipelines.starting.placing import folder_name
    from pipelines.warehouse.export import check_output, export_table

    if args.plot and args.plot.suffix.lower() != ".html":
        raise ConfigError(f"--plot {args.plot} must end in .html.")
    form = check_output(args.dir, args.format, args.output, [args.file])
    fleet = load_fleet(args.dir)
    try:
        plan = plan_of(fleet, args.file, args.vessel, args.class_id, args.speed, args.draught)
    except InputError as error:
        raise ConfigError(str(error)) from None
    forecast = sail_route(fleet, plan, args.first, args.last, args.offline)
    if form == "table" and not args.output:
        print(as_text(plan, forecast), flush=True)
    else:
        export_table(forecast.table, args.dir, args.format, args.output, [args.file])
    for line in (*forecast.notes, *forecast.problems):
        log.warning("%s", line)
    name = folder_name(f"{args.file.stem}-{plan.subject.name}")
    write_page(args.plot or args.dir / "reports" / "routes" / f"{name}.html", plan, forecast)
    return 3 if forecast.problems else 0
