"""`rawaves query`: one read-only SQL query."""

import argparse
from typing import Any

from pipelines.cli.options import add_output_options


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("query", help="run one read-only SQL query on the database")
    parser.add_argument("sql", metavar="SQL")
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from pipelines.warehouse.export import export

    export(arguments.dir, arguments.sql, arguments.format, arguments.output)
    return 0
