"""`rawaves init`: start a fleet folder, or add vessels to one."""

import argparse
import logging
import shlex
import sys
from pathlib import Path

log = logging.getLogger("rawaves")

_PARTICULARS = {
    "lpp_m": (("--lpp",), "M", "length between perpendiculars"),
    "beam_m": (("--beam",), "M", "moulded breadth"),
    "design_draught_m": (("--design-draught",), "M", None),
    "block_coefficient": (("--cb", "--block-coefficient"), "CB", "at design draught"),
}
_MOST_QUESTIONS = 10
_EXAMPLE = """example:
  rawaves init fleet aurora.csv --lpp 175 --beam 25.4 --design-draught 9.5 --cb 0.572"""


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "init",
        help="start a fleet folder from logs, or add vessels to one",
        description="Copy logs into a fleet folder, find their vessels and add them to fleet.toml."
        "\nOn a terminal it asks for what the flags leave out. Your own lines stay as they are.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("folder", metavar="DIR", nargs="?", type=Path, default=Path(), help="default: this folder")
    add("logs", metavar="LOG", nargs="*", type=Path, help="default: the new ones in DIR/telemetry")
    add("--vessel", metavar="NAME", help="whose logs these are (default: as the logs say)")
    add("--class", dest="class_id", metavar="NAME", help="a new class, or a sister ship's")
    add = parser.add_argument_group("particulars, for all new vessels of this call").add_argument
    for key, (flags, unit, meaning) in _PARTICULARS.items():
        add(*flags, dest=key, type=float, metavar=unit, help=meaning)
    add("--ship-type", metavar="TYPE", help="container, tanker, bulk_carrier, ... (default: by CB)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from pipelines.starting.folder import Wishes, start_folder

    given = {key: vars(args)[key] for key in (*_PARTICULARS, "ship_type")}
    particulars = {key: value for key, value in given.items() if value is not None}
    on_terminal = bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())
    wishes = Wishes(args.vessel, args.class_id, particulars, on_terminal)
    started = start_folder(args.folder, args.logs, wishes)
    for problem in started.problems:
        log.warning("%s", problem)

    path, folder = args.folder / "fleet.toml", shlex.quote(str(args.folder))
    if started.added:
        logs = f"{started.logs} log{'s' * (started.logs > 1)}"
        print(f"Added {', '.join(started.added)} to {path}, from {logs}.")
    elif started.vessels:
        print(f"{path} is up to date; there is no new vessel.")
    else:
        print(f"Wrote {path}. It has no vessel yet. Next: rawaves init {folder} LOG")
    if started.questions:
        print("The logs leave these open. Where a line is right, remove its # in that file:")
        print(*(f"    {line}" for line in started.questions[:_MOST_QUESTIONS]), sep="\n")
    if started.unfinished:
        print(
            "Fill in the length, beam, design draught and block coefficient of "
            f"{', '.join(started.unfinished)} there."
        )
    if started.vessels:
        print(f"Next: rawaves run {folder} --offline   (without --offline it fetches ERA5 waves)")
    return 3 if args.logs and started.problems else 0
