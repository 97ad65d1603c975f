"""`rawaves inspect`: how a log or a metocean file is understood."""

import argparse
import json
import logging
import os
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ingest.config import Fleet

log = logging.getLogger("rawaves")

_WIDTH = 100
# Of a file with many ships or parts: how many are shown in full, and how many in a line.
_IN_FULL, _LISTED = 3, 50
_HEADERS_SHOWN = 60
_AREA = "latitude {south:g} to {north:g}, longitude {west:g} to {east:g}"


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="show how a log or a metocean file is understood",
        description="Show how a log or a metocean file is understood, and what looks wrong in it. "
        "A fleet.toml above the file, or in this folder, is applied. Nothing is stored.",
    )
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ingest.errors import ConfigError, InputError

    # Not resolved: a link in telemetry/ belongs to the fleet in which it stands.
    path = Path(os.path.normpath(args.file.absolute()))
    if not path.is_file():
        raise ConfigError(f"{args.file} is {'not a file' if path.exists() else 'not there'}.")
    try:
        report = _report(path, None if args.json else _LISTED)
    except InputError as error:
        log.error("%s", error)
        if args.json:
            print(json.dumps({"file": path.name, "usable": False, "problems": [str(error)]}))
        return 3
    if args.json:
        print(json.dumps(report, indent=2, default=str))
    else:
        print("\n".join(_log_lines(report) if report["kind"] == "log" else _metocean_lines(report)))
    if report["kind"] == "log" and not report["usable"]:
        return 0 if any(each["start"] for each in report["logs"]) else 3
    return 0


def _report(path: Path, most: int | None) -> dict[str, Any]:
    from ingest.metocean import describe, incomplete, looks_like_metocean

    if looks_like_metocean(path):
        file = describe(path.parent, path.name)
        return {"kind": "metocean", "usable": not incomplete([file]), **file.summary()}

    from ingest.logs.advice.inspection import inspect_log

    folder = next((each for each in path.parents if (each / "fleet.toml").is_file()), None)
    name = path.relative_to(folder).as_posix() if folder else _name_without_a_fleet(path)
    return inspect_log(path, name, _fleet(folder or Path.cwd()), most)


def _name_without_a_fleet(path: Path) -> str:
    folder = next((each for each in path.parents if each.name == "telemetry"), None)
    return (
        path.relative_to(folder.parent).as_posix()
        if folder and folder != path.parent
        else path.name
    )


def _fleet(folder: Path) -> "Fleet | None":
    """The folder's fleet. One that is still being written must not stand in the way."""
    from ingest.config import load_fleet
    from ingest.errors import ConfigError

    if not (folder / "fleet.toml").is_file():
        return None
    try:
        return load_fleet(folder)
    except ConfigError as error:
        lines = str(error).splitlines()
        first = "\n".join(lines if len(lines) <= 5 else [*lines[:4], "  ..."])
        log.warning("%s\nThe file is inspected without fleet.toml.\n", first)
        return None


def _log_lines(report: dict[str, Any]) -> Iterator[str]:
    logs = report["logs"]
    if len(logs) > _IN_FULL:
        # Those that would stop a run come first, so that they are among the ones in full.
        logs = sorted(logs, key=lambda entry: not entry["problems"])
        yield from _overview(logs, report["passed_over"])
    for entry in logs[:_IN_FULL]:
        yield f"{entry['table']}: {entry['format']}"
        yield f"  vessel   {entry['vessel']}{'' if entry['in_fleet'] else ' (not from fleet.toml)'}"
        yield (
            f"  rows     {entry['rows_read']:,} read, {entry['rows_skipped']:,} skipped, "
            f"{entry['blocks']:,} blocks of 10 minutes"
        )
        if entry["start"]:
            step = f", step {entry['step_s']:g} s" if entry["step_s"] else ""
            yield f"  period   {entry['start']} to {entry['end']}{step}"
        if area := entry["area"]:
            yield f"  area     {_AREA.format(**area)}"
        yield ""
        yield from _column_lines(entry["columns"])
        yield from _section("Ignored", _some_of(entry["ignored"]))
        yield from _section("Assumed", [each["detail"] for each in entry["assumptions"]])
        yield from _section("Looks wrong", entry["warnings"])
        yield from _section("A run refuses this file", entry["problems"])
        yield f"\nFor fleet.toml:\n\n{entry['fleet_toml']}"


def _overview(logs: list[dict[str, Any]], passed_over: int) -> Iterator[str]:
    in_parts = len({entry["table"] for entry in logs}) > 1
    rows = [("vessel", "rows", "from", "to", "", "table" * in_parts)]
    for entry in logs[:_LISTED]:
        verdict = "refused" if entry["problems"] else "looks wrong" * bool(entry["warnings"])
        period = entry["start"] or "", entry["end"] or ""
        count, table = f"{entry['rows_read']:,}", entry["table"] * in_parts
        rows.append((entry["vessel"][:40], count, *period, verdict, table))
    yield from _aligned(rows)
    if more := passed_over + len(logs[_LISTED:]):
        yield f"  and {more:,} more"
    yield f"\nThe first {_IN_FULL} follow in full; --json has all.\n"


def _some_of(headers: list[str]) -> list[str]:
    more = f" and {len(headers) - _HEADERS_SHOWN:,} more" * (len(headers) > _HEADERS_SHOWN)
    return [", ".join(header[:60] for header in headers[:_HEADERS_SHOWN]) + more] * bool(headers)


def _aligned(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()


def _column_lines(columns: list[dict[str, Any]]) -> Iterator[str]:
    origins = {
        "assumed": " (assumed)",
        "fleet.toml": " (fleet.toml)",
        "values": " (from the values)",
    }
    rows = [("column", "channel", "read as", "range as stored", "values removed")]
    for column in columns:
        scale = f"{column['scale']:g} " * (column["scale"] != 1)
        unit = scale + (column["unit"] or "") + origins.get(column["unit_from"], "")
        span = "" if column["min"] is None else f"{column['min']:.6g} to {column['max']:.6g}"
        span = "left out" if column["left_out"] else span
        rows.append((column["header"], column["channel"], unit, span, str(column["removed"] or "")))
    yield from _aligned(rows) if columns else ()


def _section(title: str, items: list[str]) -> Iterator[str]:
    """Prose is wrapped. Indented lines are for pasting, and stay whole."""
    if items:
        yield f"\n{title}"
    for item in items:
        for number, line in enumerate(item.split("\n")):
            if line.startswith("    "):
                yield f"    {line}"
            else:
                yield textwrap.fill(
                    line,
                    _WIDTH,
                    initial_indent="    " if number else "  - ",
                    subsequent_indent="    ",
                    break_on_hyphens=False,
                    break_long_words=False,
                )


def _metocean_lines(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['file']}: {report['format']}{', simulated' * report['simulated']}"
    for grid in report["grids"]:
        yield ""
        yield from _nested_lines(grid, "  ")
    yield from _section("Ignored", [", ".join(report["ignored"])] * bool(report["ignored"]))
    yield from _section("Looks wrong", report["warnings"])


def _nested_lines(values: dict[str, Any], indent: str) -> Iterator[str]:
    width = max(map(len, values), default=0)
    for key, value in values.items():
        if isinstance(value, dict) and value:
            yield f"{indent}{key}"
            yield from _nested_lines(value, indent + "  ")
        elif value not in (None, [], {}):
            text = ", ".join(map(str, value)) if isinstance(value, list) else value
            yield f"{indent}{key:<{width}}  {text}"
