"""`rawaves init`: start a fleet folder."""

import argparse
import logging
from pathlib import Path

log = logging.getLogger("rawaves")

_DRAFT_HEADING = """
# Drafted from the logs in this folder. Fill in each class's four particulars; sister ships may
# share one class. A line that is commented out is a question that the logs left open.

"""


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "init",
        help="start a fleet folder",
        description="Start a fleet folder with a commented fleet.toml. Vessels are drafted from "
        "any logs that are already in telemetry/. Nothing is overwritten.",
    )
    parser.add_argument(
        "folder", metavar="DIR", nargs="?", type=Path, default=Path(), help="default: this folder"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ingest.config import TEMPLATE
    from ingest.errors import ConfigError
    from ingest.logs.advice.drafting import draft_vessels

    folder: Path = args.folder
    path = folder / "fleet.toml"
    if path.exists() or path.is_symlink():
        raise ConfigError(
            f"{path} exists already and is left as it is. `rawaves inspect FILE` drafts the "
            "block for a new vessel."
        )
    for needed in (folder, folder / "telemetry", folder / "metocean"):
        if needed.exists() and not needed.is_dir():
            raise ConfigError(f"{needed} is a file, but must be a folder.")
        needed.mkdir(parents=True, exist_ok=True)
    draft, vessel_ids, notes = draft_vessels(folder)
    with path.open("x", encoding="utf-8", errors="replace") as file:
        file.write(TEMPLATE + (_DRAFT_HEADING + draft if draft else ""))
    for note in notes:
        log.warning("%s", note)
    if vessel_ids:
        print(f"Wrote {path}, with a draft for {', '.join(vessel_ids)}.")
        print("Fill in each class's length, beam, design draught and block coefficient there.")
    else:
        print(f"Wrote {path}. Describe your classes and vessels there,")
        print(f"and put each vessel's logs in {folder / 'telemetry' / '<vessel>'}.")
    print(f"Then: rawaves run {folder}")
    return 0
