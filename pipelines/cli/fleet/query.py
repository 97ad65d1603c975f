"""`rawaves query`: one read-only SQL query."""

import argparse
from pathlib import Path
from typing import Any

from ingest.errors import ConfigError

_FORMATS = ("table", "csv", "json", "parquet")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("query", help="run one read-only SQL query on the database")
    parser.add_argument("sql", metavar="SQL")
    parser.add_argument("--dir", type=Path, default=Path(), help="default: this folder")
    parser.add_argument(
        "--format", choices=_FORMATS, help="default: the ending of --output, else table"
    )
    parser.add_argument("--output", metavar="FILE", type=Path, help="default: standard output")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from pipelines.warehouse.export import export

    output = arguments.output
    ending = output.suffix.lower().lstrip(".") if output else ""
    form = arguments.format or (ending if ending in _FORMATS else "table")
    if form == "parquet" and not output:
        raise ConfigError("Parquet goes to a file: add --output FILE.")
    export(arguments.dir, arguments.sql, form, output)
    return 0
