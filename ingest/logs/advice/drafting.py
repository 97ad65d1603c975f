"""Blocks for `fleet.toml`, drafted from what a vessel's logs show."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from ingest.errors import InputError
from ingest.logs.columns.mapping import line_for
from ingest.logs.remarks import Advice, toml_key, toml_text
from ingest.logs.rows import Rows
from ingest.logs.shares import rows_of, shares_in
from ingest.logs.tables.containers import is_log
from ingest.logs.values.position_forms import AXES
from ingest.logs.vessels import files_line, name_words

_FILES_PER_VESSEL = 3
_NOT_NAMES = "logs?|data|raw|exports?|archive|telemetry|csv|autolog"
_UNNAMED = "NAME"
_CLASS = """[classes.{key}]
# lpp_m =
# beam_m =
# design_draught_m =
# block_coefficient =
"""


def guess_vessel(name: str) -> str:
    """The name that a path suggests: its first telling folder, else the file name's start."""
    *folders, file_name = PurePosixPath(name).parts
    stem = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", file_name)
    start = re.split(r"[\s_.-]*(?:(?<!\d)(?:19|20)\d\d(?:\d\d){0,2}(?!\d))", stem)[0]
    start = re.sub(rf"(?i)[\s_.-]+({_NOT_NAMES})$", "", start)
    for candidate in (*folders, start):
        if re.search(r"[^\W\d_]|\d{7}", candidate) and not re.fullmatch(
            _NOT_NAMES, candidate.lower()
        ):
            return candidate.strip()
    return _UNNAMED


def vessel_block(
    vessel_id: str, class_id: str, read: Iterable[Rows], with_guesses: bool, claim: str | None
) -> str:
    """A vessel's tables. Lines that only the user can confirm are comments.

    `with_guesses` leaves those that mend a refusal in force, marked for checking.
    `claim` is a file that the vessel's name alone would not give it.
    """
    keys = {"files": files_line(claim)} if claim else {}
    columns: dict[str, str] = {}
    for rows in read:
        findings = rows.findings
        for advice in (*findings.refusals, *findings.warnings):
            _add(advice, keys, columns, with_guesses)
        if rows.position_form not in (None, "deg"):
            for axis in AXES:
                columns[axis] = line_for(rows.mapping, axis, rows.position_form)
        for _, advice in findings.assumptions:
            _add(advice, keys, columns, in_force=False)
    table = f"vessels.{toml_key(vessel_id)}"
    lines = [f"[{table}]", f"class = {toml_text(class_id)}", *keys.values()]
    if columns:
        lines += ["", f"[{table}.columns]", *columns.values()]
    return "\n".join(lines) + "\n"


def _add(advice: Advice, keys: dict[str, str], columns: dict[str, str], in_force: bool) -> None:
    for lines, table in ((advice.keys, keys), (advice.columns, columns)):
        for line in lines:
            if not line.startswith("#"):
                active = in_force and '"..."' not in line
                text = f"{line}  # check" if active else f"# {line}"
                table.setdefault(line.partition(" = ")[0], text)


def draft_vessels(folder: Path) -> tuple[str, list[str], list[str]]:
    """Classes and vessels for the logs in a folder, the vessels' ids, and notes for the user."""
    paths = [*folder.glob("*"), *(folder / "telemetry").rglob("*")]
    by_guess: dict[str, list[str]] = {}
    for name in sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file()):
        if all(map(is_log, name.split("/"))):
            by_guess.setdefault(guess_vessel(name), []).append(name)
    found: dict[tuple[str, ...], tuple[str, list[Rows]]] = {}
    notes = []
    for guess, names in by_guess.items():
        for name in names[:_FILES_PER_VESSEL]:
            in_place = name.startswith("telemetry/")
            try:
                logs = _logs_in(folder, name, guess)
            except InputError as error:
                notes += [str(error)] * in_place
                continue
            for vessel_id, rows in logs:
                found.setdefault(name_words(vessel_id), (vessel_id, []))[1].append(rows.outline())
            if logs and not in_place:
                notes.append(f"{name} is a log: move it into telemetry/.")
            elif in_place and (not logs or any(rows.findings.refusals for _, rows in logs)):
                notes.append(f"{name} cannot be used yet: see `rawaves inspect` on it.")
    blocks = []
    for vessel_id, read in found.values():
        claim = by_guess[_UNNAMED][0] if vessel_id == _UNNAMED and _UNNAMED in by_guess else None
        blocks += [_CLASS.format(key=toml_key(vessel_id))]
        blocks += [vessel_block(vessel_id, vessel_id, read, with_guesses=False, claim=claim)]
    return "\n".join(blocks), [vessel_id for vessel_id, _ in found.values()], notes


def _logs_in(folder: Path, name: str, guess: str) -> list[tuple[str, Rows]]:
    shares = (share for _, each in shares_in(folder / name, name, None) for share in each)
    read = [(share.label or guess, rows_of(share, None)) for share in shares]
    return [(vessel_id, rows) for vessel_id, rows in read if rows.findings.is_log]
