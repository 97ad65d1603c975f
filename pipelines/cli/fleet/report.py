"""`rawaves report`: write the reports from the database."""

import argparse
from datetime import date
from difflib import get_close_matches
from pathlib import Path


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "report",
        help="write the reports from the database",
        description="Write the reports from rawaves.duckdb, and print where they are. A narrowed "
        "or single-file report goes under reports/extracts/, and leaves the nightly pages alone.",
    )
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=Path(), metavar="DIR", help="the fleet folder")
    add("--from", dest="first_day", type=_day, metavar="DATE", help="first day, as 2020-05-01")
    add("--to", dest="last_day", type=_day, metavar="DATE", help="last day, included (UTC)")
    add(
        "--class",
        dest="classes",
        action="append",
        default=[],
        metavar="NAME",
        help="only this class; may be repeated",
    )
    add("--single-file", action="store_true", help="write each class's page as one file to mail")
    add(
        "--output",
        type=Path,
        metavar="PATH",
        help="the folder to write into; or a file ending in .html, for one class as a single file",
    )
    parser.set_defaults(run=run)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2020-05-01") from None


def run(args: argparse.Namespace) -> int:
    from ingest.errors import ConfigError
    from pipelines.errors import RunError
    from pipelines.reports.parts.selection import EVERYTHING, Selection
    from pipelines.reports.writing import write_reports, write_single_files
    from pipelines.warehouse.connections import reading

    if args.first_day and args.last_day and args.first_day > args.last_day:
        raise ConfigError(f"--from {args.first_day} is after --to {args.last_day}.")
    selection = Selection(args.first_day, args.last_day, tuple(sorted(set(args.classes))))
    target = args.output or args.folder / "reports"
    if not args.output and (args.single_file or selection != EVERYTHING):
        target = target / "extracts" / selection.label(with_classes=not args.single_file)
    with reading(args.folder, migrated=True) as con:
        known = [name for (name,) in con.execute("SELECT class_id FROM classes").fetchall()]
        if problem := _problem(args, sorted(known)):
            raise ConfigError(problem)
        try:
            if args.single_file:
                written = write_single_files(con, target, selection)
            else:
                written = [write_reports(con, target, selection)]
        except OSError as error:
            raise RunError(f"Cannot write the reports to {target}: {error}") from error
    print(*written, sep="\n")
    return 0


def _problem(args: argparse.Namespace, known: list[str]) -> str | None:
    for name in args.classes:
        if name not in known:
            nearest = get_close_matches(name, known, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"It has: {', '.join(known)}."
            return f"The database has no class {name}. {hint if known else 'It has none yet.'}"
    if args.single_file and not known:
        return "--single-file writes a class's page, and the database has no class yet."
    one_file = args.single_file and len(set(args.classes or known)) == 1
    if args.output and args.output.suffix == ".html" and not one_file:
        return f"--output {args.output} names one file. Use --single-file and one --class with it."
    return None
